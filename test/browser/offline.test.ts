import { text } from 'node:stream/consumers'
import { expect, test } from 'vitest'
import { bundle, servePage, withChromium } from './support/browser.ts'

const newProfile = withChromium()
const script = await bundle(new URL('offline-app.ts', import.meta.url))

/** A server that applies each Idempotency-Key once. `fates` says what befalls the next answers to a note. */
async function serveNotes(fates) {
  const server = { notes: ['old'], requests: [], held: [] }
  const answers = new Map()
  server.origin = await servePage(script, async (request, response) => {
    // On a connection that is reused, Chromium would repeat a dropped request by itself.
    response.setHeader('connection', 'close')
    if (request.method === 'GET') return response.end(JSON.stringify(server.notes))
    const note = await text(request)
    const { 'idempotency-key': key, 'x-tab': tab } = request.headers
    const fate = fates[note]?.shift()
    server.requests.push(note)
    if (note === 'refused') return response.writeHead(422).end()
    if (fate === 'busy') return response.writeHead(503).end()
    if (!answers.has(key)) answers.set(key, `saved as ${server.notes.push(note)}`)
    if (fate === 'drop') response.destroy()
    else if (fate === 'hold') server.held.push(tab)
    else response.end(answers.get(key))
  })
  return server
}

/** Opens three tabs and takes them offline. The page itself still loads, as from a service worker. */
async function openOffline(url) {
  const profile = await newProfile()
  await profile.route(
    ({ pathname }) => !pathname.startsWith('/api/'),
    async (route) => {
      const response = await fetch(route.request().url())
      const contentType = response.headers.get('content-type')
      await route.fulfill({ contentType, body: await response.text() })
    },
  )
  const tabs = {}
  for (const name of ['a', 'b', 'c']) {
    const tab = (tabs[name] = await profile.newPage())
    await tab.goto(url)
    await expect.poll(() => shownIn(tab)).toEqual(['old'])
    await tab.evaluate((own) => ((window.name = own), window.persistence.flush()), name)
  }
  await profile.setOffline(true)
  return { profile, tabs }
}

const shownIn = async (tab) => (await tab.textContent('#root')).split(' ')
const listIn = (tab, list) =>
  tab.evaluate((name) => window.outbox[name].value.map(({ args }) => args), list)
const add = (tab, ...notes) => tab.evaluate((all) => all.forEach(window.add), notes)
const recordsIn = (tab) => tab.evaluate(() => window.countRecords())

test.each([
  ['with Web Locks', ''],
  ['without Web Locks', '?no-locks'],
])('%s, each write of three tabs takes effect once, in its tab’s order', async (_, search) => {
  const hasLocks = search === ''
  const server = await serveNotes({
    a1: ['drop', 'drop'],
    b2: ['hold'],
    c1: ['busy'],
    c3: ['drop'],
  })
  const { profile, tabs } = await openOffline(`${server.origin}/${search}`)
  const inEach = (action) =>
    Promise.all(Object.entries(tabs).map(([name, tab]) => action(tab, name)))

  await inEach((tab, name) => add(tab, `${name}1`, `${name}2`))
  await add(tabs.c, 'refused')
  await expect.poll(() => recordsIn(tabs.a)).toBe(7)
  await Promise.all([tabs.a.reload(), tabs.b.reload()])
  await tabs.a.evaluate(() => window.outbox.ready)
  expect(await listIn(tabs.a, 'pending')).toHaveLength(7)
  await inEach((tab, name) => add(tab, `${name}3`))
  await expect.poll(() => recordsIn(tabs.a)).toBe(10)
  await inEach((tab) => expect.poll(() => listIn(tab, 'pending')).toHaveLength(10))
  const queued = await listIn(tabs.a, 'pending')
  await inEach((tab) => expect.poll(() => shownIn(tab)).toEqual(['old', ...queued]))
  expect(server.requests).toEqual([])

  await profile.setOffline(false)
  await expect.poll(() => server.held).toHaveLength(1)
  await tabs[server.held[0]].close()
  delete tabs[server.held[0]]

  const expected = ['old', ...queued.filter((note) => note !== 'refused')]
  await inEach(async (tab, name) => {
    await expect.poll(() => listIn(tab, 'pending')).toEqual([])
    await expect.poll(() => listIn(tab, 'failed')).toEqual(['refused'])
    await expect.poll(() => shownIn(tab)).toEqual(expected)
    await expect.poll(() => recordsIn(tab)).toBe(1)
    const outcomes = await tab.evaluate(() => window.outcomes)
    expect(outcomes[`${name}3`]).toBe(`saved as ${expected.indexOf(`${name}3`) + 1}`)
    if (name === 'c') expect(outcomes.refused).toBe(422)
  })
  expect(server.notes).toEqual(expected)
  for (const name of ['a', 'b', 'c']) {
    expect(server.notes.filter((note) => note[0] === name)).toEqual([1, 2, 3].map((n) => name + n))
  }
  // One request for each write, and one more for each of the five that came to grief.
  if (hasLocks) expect(server.requests).toHaveLength(15)
})
