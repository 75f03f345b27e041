import { chromium } from 'playwright-core'
import { expect, test, vi } from 'vitest'
import { eventually } from '../http/support.ts'
import { bundle, servePage, withChromium } from './support/browser.ts'

// Playwright turns the back/forward cache off unless told otherwise.
const launch = chromium.launch.bind(chromium)
vi.spyOn(chromium, 'launch').mockImplementation((options) =>
  launch({ ...options, ignoreDefaultArgs: ['--disable-back-forward-cache'] }),
)
const newProfile = withChromium()

const script = `${await bundle(new URL('http-page.ts', import.meta.url))}
{
  const query = createQuery()
  const reduce = (all = [], data) => [...all, data]
  live(query, 'k', '/api/events' + location.pathname, { reduce })
  query.cell('k').value.subscribe((all) => all && fetch('/api/shown' + location.pathname + '/' + all))
}`

test('pages in the back/forward cache hold no connection, and resume on return', async () => {
  const open = new Set()
  const shown = []
  const origin = await servePage(script, ({ url, headers }, response) => {
    if (url.startsWith('/api/shown')) return response.end(`${shown.push(url.slice(10))}`)
    const id = Number(headers['last-event-id'] ?? 0) + 1
    open.add(url)
    response.on('close', () => open.delete(url))
    response.writeHead(200, { 'content-type': 'text/event-stream' })
    response.write(`id: ${id}\ndata: ${id}\n\n`)
  })
  const page = await (await newProfile()).newPage()
  for (let number = 1; number <= 7; number++) {
    await page.goto(`${origin}/${number}`)
    await eventually(() => shown.at(-1)).toBe(`/${number}/1`)
    await eventually(() => [...open]).toEqual([`/api/events/${number}`])
  }
  await page.evaluate(() => void setTimeout(() => history.back()))
  // A page that was loaded anew would show only the first event.
  await eventually(() => shown.at(-1)).toBe('/6/1,2')
  await eventually(() => [...open]).toEqual(['/api/events/6'])
  expect(shown).toHaveLength(8)
})
