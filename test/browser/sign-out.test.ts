import { createQuery } from 'cellquery'
import { dehydrate, serialize } from 'cellquery/ssr'
import { expect, test } from 'vitest'
import { serve } from '../support/server.ts'
import { shows } from './solid-site.ts'
import { bundle, withChromium } from './support/browser.ts'

const newProfile = withChromium()
const script = await bundle(new URL('sign-out-app.ts', import.meta.url))

/** A site whose answers all bear the name of the user who asked. `/api/slow…` waits to be let go. */
async function serveSite() {
  const streams = []
  const held = []
  const server = createQuery()
  server.hydrate('/api/me', 'user-one', { expiration: () => Infinity })
  const origin = await serve(({ url, headers }, response) => {
    const user = headers.cookie?.replace('user=', '')
    const send = (type, body) => response.writeHead(200, { 'content-type': type }).end(body)
    const json = (value) => {
      // The same tag for every user, so a remembered body would be taken for the next user's.
      response.setHeader('etag', '"1"').setHeader('cache-control', 'max-age=600')
      send('application/json', JSON.stringify(value))
    }
    if (url === '/app.js') send('text/javascript', script)
    else if (url === '/events') {
      response.writeHead(200, { 'content-type': 'text/event-stream' }).flushHeaders()
      streams.push({ user, response })
    } else if (url.startsWith('/api/slow')) held.push(() => json(user))
    else if (url === '/api/todos') json([{ id: 1, title: user, [user]: true }])
    else if (url === '/api/me') json(user)
    else {
      send(
        'text/html',
        `<!doctype html><link rel="icon" href="data:,"><main></main>
        <script id="state" type="application/json">${serialize(dehydrate(server))}</script>
        <script type="module" src="/app.js"></script>`,
      )
    }
  })
  const open = (user) => streams.filter((one) => one.user === user && !one.response.destroyed)
  async function emit(user) {
    await expect.poll(() => open(user).length).toBe(2)
    const event = `id: 1\ndata: ${JSON.stringify({ id: 2, title: `${user} live` })}\n\n`
    for (const { response } of open(user)) response.write(event)
  }
  return { origin, held, open, emit }
}

test('after clear() in one tab, nothing of the last user returns in either', async () => {
  const { origin, held, open, emit } = await serveSite()
  const profile = await newProfile()
  const tabs = [await profile.newPage(), await profile.newPage()]
  const inEach = (action) => Promise.all(tabs.map((tab) => tab.evaluate(action)))
  const bothShow = (...parts) =>
    Promise.all(tabs.map((tab) => shows(tab, 'main', JSON.stringify(parts))))
  // A cookie, since a tab can hear of the `clear` before it sees a change to localStorage.
  const signIn = (value) => profile.addCookies([{ name: 'user', value, url: origin }])
  await signIn('user-one')
  for (const tab of tabs) await tab.goto(origin)
  await bothShow('user-one', ['user-one'])
  await emit('user-one')
  await bothShow('user-one', ['user-one', 'user-one live'])
  for (const left of await inEach(() => window.remains())) expect(left).toContain('user-one')

  // Each tab has a shared request, a mutation and an update pending, and a write not yet stored.
  await inEach(() => {
    const { query, todos } = window
    const saved = new Promise((resolve) => (window.save = resolve))
    query.query('/api/slow').catch(() => {})
    query.mutate('/api/me', saved, { optimistic: () => 'user-one guess' })
    const fields = saved.then((title) => ({ title }))
    todos.update(1, fields, { optimistic: { title: 'user-one guess' } })
    query.hydrate('draft of user-one', 'user-one')
  })
  await expect.poll(() => held.length).toBe(1)

  await signIn('user-two')
  await tabs[0].evaluate(() => window.query.clear())
  await bothShow('user-two', ['user-two'])
  await inEach(() => void (window.shown.length = 0))
  await inEach(() => window.save('user-one saved'))
  await expect.poll(() => open('user-one').length).toBe(0)
  held.pop()()
  await inEach(() => void (window.slow = window.query.query('/api/slow')))
  await expect.poll(() => held.length).toBe(1)
  held.pop()()
  expect(await inEach(() => window.slow)).toEqual(['user-two', 'user-two'])
  await emit('user-two')
  await bothShow('user-two', ['user-two', 'user-two live'])

  const left = [await inEach(() => window.remains()), await inEach(() => window.shown)].join()
  expect(left).toContain('cellquery#cq:/api/todos')
  expect(left).not.toContain('user-one')
})
