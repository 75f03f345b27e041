import { createQuery } from 'cellquery'
import { useQuery } from 'cellquery/react'
import { dehydrate, dehydrateStream, rehydrate, rehydrateStream } from 'cellquery/ssr'
import { Suspense } from 'react'
import { expect, test, vi } from 'vitest'
import { flush, manualFetcher } from '../support/async.ts'
import { inPage, renderers, runScripts } from './support.tsx'

/** How often `action` looks something up in a Map, as each visit to a key does. */
async function lookupsIn(action) {
  const { get } = Map.prototype
  let count = 0
  Map.prototype.get = function (key) {
    count++
    return get.call(this, key)
  }
  try {
    await action()
  } finally {
    Map.prototype.get = get
  }
  return count
}

/** Four times the keys may cost about four times the work. Quadratic work would be sixteen. */
async function expectLinear(workFor) {
  expect((await workFor(400)) / (await workFor(100))).toBeLessThan(5)
}

const keysUpTo = (count) => Array.from({ length: count }, (_, index) => `key ${index}`)

/** A page with a boundary for each key. `finish` answers them, with `between` after each. */
async function streaming(count, render = renderers.renderToPipeableStream) {
  const { fetcher, calls } = manualFetcher()
  const query = createQuery({ fetcher })
  const Value = ({ name }) => useQuery(name, { query }).data
  const rows = keysUpTo(count).map((name) => (
    <Suspense key={name}>
      <Value name={name} />
    </Suspense>
  ))
  const body = await render(<main>{rows}</main>, dehydrateStream(query))
  let html = ''
  body.on('data', (chunk) => (html += chunk))
  const ended = new Promise((resolve) => body.on('end', resolve))
  await vi.waitUntil(() => html.includes('"loading"'), { interval: 1, timeout: 30_000 })
  return async function finish(between?) {
    for (const call of calls) {
      call.resolve('value')
      if (between) await between()
    }
    await ended
    return html
  }
}

test.each(Object.entries(renderers))('%s is linear in the keys that load', (_, render) =>
  expectLinear(async (count) => {
    const finish = await streaming(count, render)
    return lookupsIn(() => finish(flush))
  }),
)

test('loads that end together share a script', async () => {
  const html = await (await streaming(200))()
  expect(html.match(/"ended"/g)).toHaveLength(200)
  expect(html.match(/document\.currentScript/g)).toHaveLength(2)
})

test('rehydrateStream is linear', () =>
  expectLinear(async (count) => {
    const html = await (await streaming(count))()
    vi.stubGlobal('document', Object.assign(new EventTarget(), { readyState: 'loading' }))
    const query = createQuery()
    const work = await lookupsIn(() =>
      inPage(() => (rehydrateStream(query), runScripts(html, globalThis))),
    )
    vi.unstubAllGlobals()
    expect(query.keys()).toHaveLength(count)
    return work
  }))

test('a state with pending requests is linear', () =>
  expectLinear((count) =>
    lookupsIn(async () => {
      const server = createQuery({ fetcher: () => 'value' })
      const query = createQuery()
      for (const key of keysUpTo(count)) void server.query(key)
      rehydrate(query, dehydrate(server, { pending: true }))
      await Promise.all(keysUpTo(count).map((key) => query.query(key)))
    }),
  ))
