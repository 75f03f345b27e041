import { createQuery } from 'cellquery'
import { dehydrateStream, rehydrateStream } from 'cellquery/ssr'
import fc from 'fast-check'
import { expect, test, vi } from 'vitest'
import { HOSTILE, inPage, received, runScripts, through, withoutData } from './support.tsx'

// Each | marks a place where a script may go.
const pages = {
  'a document':
    '<!DOCTYPE html><html><head><meta charSet="utf-8"/><title><body></title></head>' +
    '<body class="a>b">|<p>é日本😀</p>|text</body>|</html>|',
  'a fragment': '|<header><b>é</b></header>|<br>|<img alt="/"/>|',
  'text first': '|a < b <i>c</i>|',
  boundaries:
    '|<!--$?--><template id="B:0"></template><p>wait</p><!--/$-->|<!--&--><hr/><!--/&-->|' +
    '<div hidden id="S:0"><!--$--><p>a<!-- -->b</p><!--/$--></div>|',
  'raw text':
    '|<script>if (a<b) "</div></scripts><p>"</script>|<style>a>b{}</STYLE >|' +
    '<textarea></p><</textarea>|<noscript><img/></noscript>|',
  comments: '|<!-- <p> -> --->|<!-->|<!---->|',
  attributes: `|<a b='>"' c = ">" d=e'f></a>|`,
  'foreign content': '|<svg><title/><path d="M0"/></svg>|<template><p></p></template>|',
  'sloppy raw HTML': '|<div><p>a<li>b</span><br></div>|',
}

const marked = (html) => html.replace(/<script>document\.currentScript.*?<\/script>/gs, '|')

test.each(Object.entries(pages))(
  'in %s, scripts go in every gap and nowhere else',
  async (_, page) => {
    const query = createQuery()
    const bytes = [...Buffer.from(page.replaceAll('|', ''))].map((byte) => [byte])
    const html = await through(query, bytes, {}, (index) => query.hydrate('k', index))
    // A gap between two chunks may be used by both.
    expect(marked(html).replaceAll('||', '|')).toBe(page)
    expect(received(html).peek('k')).toBe(bytes.length)
  },
)

test('however the HTML is cut, it comes out whole, and a value takes the first gap', async () => {
  const cuts = fc.uniqueArray(fc.nat(150))
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(...Object.values(pages)), cuts, async (page, offsets) => {
      const bytes = Buffer.from(page.replaceAll('|', ''))
      const starts = [0, ...offsets.toSorted((a, b) => a - b)]
      const query = createQuery()
      query.hydrate('k', 1)
      const html = await through(
        query,
        starts.map((at, i) => bytes.subarray(at, starts[i + 1])),
      )
      const [before, ...after] = page.split('|')
      expect(marked(html)).toBe(`${before}|${after.join('')}`)
    }),
  )
})

test('HTML that ends within a tag gets no script', async () => {
  const query = createQuery()
  const html = await through(
    query,
    ['<p></p><a href="', 'x'],
    {},
    (i) => i && query.hydrate('k', i),
  )
  expect(html).toBe('<p></p><a href="x')
})

test('with nothing to send, nothing is added', async () => {
  expect(await through(createQuery(), ['<p>a</p>'])).toBe('<p>a</p>')
})

test.each(HOSTILE)('%j stays text as a key, a value and an id', async (string) => {
  const query = createQuery()
  query.hydrate(string, string)
  const html = await through(query, ['<p></p>'], { id: string })
  expect(withoutData(html)).toBe('<p></p>')
  expect(html.match(/</g)).toHaveLength(4)
  expect(received(html, string).peek(string)).toBe(string)
})

test('the nonce is escaped', async () => {
  const query = createQuery()
  query.hydrate('k', 1)
  const html = await through(query, [], { nonce: `a+/="><img src='&` })
  expect(html).toContain('<script nonce="a+/=&#34;&#62;&#60;img src=&#39;&#38;">')
})

test('instances with different ids keep their values apart', async () => {
  const [one, two] = [createQuery(), createQuery()]
  one.hydrate('one', 1)
  two.hydrate('two', 2)
  const html = await through(two, [await through(one, ['<p></p>'])], { id: 'two' })
  expect(inPage(() => received(html).keys(), 'two')).toEqual(['one'])
  expect(inPage(() => received(html, 'two').keys())).toEqual(['two'])
})

test('a value ages from when its script ran, and a second instance gets it too', async () => {
  const server = createQuery()
  const now = vi.spyOn(Date, 'now').mockReturnValue(1e12)
  server.hydrate('k', 1, { expiration: () => 2000 })
  const html = await through(server, [])
  inPage(() => {
    const [early, late] = [createQuery(), createQuery()]
    rehydrateStream(early)
    runScripts(html, globalThis)
    now.mockReturnValue(1e12 + 9000)
    rehydrateStream(late)
    expect([+early.expiration('k'), +late.expiration('k')]).toEqual([1e12 + 2000, 1e12 + 2000])
  })
})

test.each([
  ['nonce', () => dehydrateStream(createQuery(), { nonce: 5 })],
  ['id', () => dehydrateStream(createQuery(), { id: 5 })],
  ['id', () => rehydrateStream(createQuery(), { id: 5 })],
  ['onError', () => dehydrateStream(createQuery(), { onError: true })],
  ['html', () => dehydrateStream(createQuery()).transform(Promise.resolve())],
  ['render', () => dehydrateStream(createQuery()).pipe(() => {}, process.stdout)],
  ['destination', () => dehydrateStream(createQuery()).pipe({ pipe() {} }, new WritableStream())],
])('a bad %s is refused', (name, action) => {
  expect(action).toThrow(`invalid ${name}: pass`)
})

test('an instance serves one response', () => {
  const query = createQuery()
  const { transform } = dehydrateStream(query)
  transform(new ReadableStream())
  expect(() => transform(new ReadableStream())).toThrow('once for each response')
  expect(() => dehydrateStream(query)).toThrow('a new instance for each response')
})
