import { expect, test } from 'vitest'
import { bundle, servePage, withChromium } from './support/browser.ts'

const newProfile = withChromium()
const script = await bundle(new URL('http-page.ts', import.meta.url))

async function openTabs(count, options = {}) {
  const responses = []
  const origin = await servePage(script, (_, response) => responses.push(response))
  const profile = await newProfile()
  const tabs = []
  while (tabs.length < count) {
    const page = await profile.newPage()
    await page.goto(origin)
    await page.evaluate((options) => {
      window.fetches = 0
      // Counted here too, since Chromium's cache can make requests for one URL wait for each other.
      const counted = (url, init) => fetch(`${url}?${Math.random()}${window.fetches++}`, init)
      window.query = createQuery({ fetcher: acrossTabs(httpFetcher({ fetch: counted }), options) })
    }, options)
    tabs.push(page)
  }
  const answer = async (index, value) => {
    await expect.poll(() => responses.length).toBeGreaterThan(index)
    const headers = { 'content-type': 'application/json', 'cache-control': 'max-age=600' }
    responses[index].writeHead(200, headers).end(JSON.stringify(value))
  }
  return { tabs, responses, answer }
}

const inEach = (tabs, action) => Promise.all(tabs.map((page) => page.evaluate(action)))
const ask = (tabs) => inEach(tabs, () => void (window.result = query.query('/api/board')))
const results = (tabs) => inEach(tabs, () => window.result)
const fetches = async (tabs) => (await inEach(tabs, () => window.fetches)).reduce((a, b) => a + b)

test('five tabs make one request, and all learn how long it is fresh', async () => {
  const { tabs, responses, answer } = await openTabs(5)
  for (let round = 0; round < 10; round++) {
    await inEach(tabs, () => void (window.result = query.query(`/api/${(window.n = -~window.n)}`)))
    await answer(round, { round })
    expect(await results(tabs)).toEqual(Array(5).fill({ round }))
  }
  expect([responses.length, await fetches(tabs)]).toEqual([10, 10])
  const left = await inEach(tabs, () => query.expiration('/api/1') - Date.now())
  expect(Math.min(...left)).toBeGreaterThan(500_000)
  await expect
    .poll(() => tabs[0].evaluate(() => navigator.locks.query()))
    .toEqual({ held: [], pending: [] })
})

test('when the leader closes, one other tab takes over', async () => {
  const { tabs, responses, answer } = await openTabs(4, { timeout: 600_000 })
  const [leader, ...rest] = tabs
  await ask([leader])
  await expect.poll(() => responses.length).toBe(1)
  await ask(rest)
  await leader.close()
  await answer(1, 'second')
  expect(await results(rest)).toEqual(['second', 'second', 'second'])
  expect(await fetches(rest)).toBe(1)
})

test('when the leader is frozen, another tab takes over and frees its lock', async () => {
  const { tabs, responses, answer } = await openTabs(3, { timeout: 1500 })
  const [leader, ...rest] = tabs
  await ask([leader])
  await expect.poll(() => responses.length).toBe(1)
  const frozen = leader.evaluate(() => {
    const blocking = new XMLHttpRequest()
    blocking.open('GET', '/api/freeze', false)
    blocking.send()
  })
  await expect.poll(() => responses.length).toBe(2)
  await ask(rest)
  await answer(2, 'second')
  expect(await results(rest)).toEqual(['second', 'second'])
  await expect
    .poll(() => rest[0].evaluate(() => navigator.locks.query()))
    .toEqual({ held: [], pending: [] })
  await answer(1, 'thaw')
  await frozen
  expect(await results([leader])).toEqual(['second'])
})

test('a tab that has invalidated does not take an earlier answer', async () => {
  const { tabs, responses, answer } = await openTabs(2)
  await ask([tabs[0]])
  await expect.poll(() => responses.length).toBe(1)
  await tabs[1].evaluate(() => query.invalidate())
  await ask([tabs[1]])
  await answer(0, 'old')
  await answer(1, 'new')
  expect(await results(tabs)).toEqual(['old', 'new'])
})
