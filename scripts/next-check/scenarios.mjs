import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { profileOn, until } from './support.mjs'

const HOUR = 3_600_000
const DYNAMIC_PAGES = ['awaited', 'pending', 'no-prefetch']
const ALL_MODES = ['default', 'cacheComponents', 'dev']

const prerendered = (app, name) =>
  readFileSync(join(app, `.next/server/app/${name}.html`), 'utf8').replaceAll(
    /<script.*?<\/script>/gs,
    '',
  )
const textOf = async (url) => (await fetch(url)).text()

/** Waits until React has hydrated the links, after which a click loads no new document. */
const linksReady = (page) =>
  page.waitForFunction(() =>
    Object.keys(document.querySelector('nav a') ?? {}).some((name) =>
      name.startsWith('__reactProps'),
    ),
  )

const firstLoad = (name) => ({
  name: `${name}: one request, and the HTML has its answer`,
  only: ALL_MODES,
  async test({ backEnd, visits }) {
    backEnd.hold()
    const { page, html } = await visits.open(`/${name}`)
    // The page hydrates while the answer is still out, which is when a second request would start.
    await page.getByText(name === 'awaited' ? 'Loading the page' : 'Loading the profile').waitFor()
    await linksReady(page)
    backEnd.release()
    const profile = await profileOn(page, `/api/${name}`)
    assert.ok((await html()).includes(`<p>${profile}</p>`))
    assert.deepEqual(backEnd.requests, [`server GET /api/${name}`])
  },
})

const quickLoad = (name) => ({
  name: `${name}: one request when the answer comes before hydration`,
  async test({ backEnd, visits }) {
    await profileOn((await visits.open(`/${name}`)).page, `/api/${name}`)
    assert.deepEqual(backEnd.requests, [`server GET /api/${name}`])
  },
})

const twoUsers = (name) => ({
  name: `${name}: two users at once each get their own answer`,
  async test({ backEnd, visits }) {
    backEnd.hold()
    const users = ['ada', 'bob']
    const opened = await Promise.all(users.map((user) => visits.open(`/${name}`, { user })))
    await until(() => backEnd.requests.length === 2, 'a request for each user')
    backEnd.release()
    const profiles = await Promise.all(opened.map(({ page }) => profileOn(page, `/api/${name}`)))
    for (const [index, { html }] of opened.entries()) {
      // Only a Server Component has the cookie. Without one, the serial numbers tell the answers apart.
      assert.ok(profiles[index].startsWith(name === 'no-prefetch' ? 'guest' : users[index]))
      assert.ok((await html()).includes(profiles[index]))
      assert.ok(!(await html()).includes(profiles[1 - index]))
    }
    assert.deepEqual(backEnd.requests, Array(2).fill(`server GET /api/${name}`))
  },
})

const serverAction = (name) => ({
  name: `${name}: a Server Action brings the new value with one request`,
  async test({ backEnd, visits }) {
    const { page } = await visits.open(`/${name}`)
    const likes = Number(/(\d+) likes/.exec(await profileOn(page, `/api/${name}`))[1])
    backEnd.reset()
    await page.getByRole('button', { name: 'Like' }).click()
    await page.getByText(`has ${likes + 1} likes`).waitFor()
    await profileOn(page, `/api/${name}`)
    assert.deepEqual(backEnd.requests, [`server POST /api/${name}`, `server GET /api/${name}`])
  },
})

const oldPage = (name, only) => ({
  name: `${name}: a page built an hour ago shows its value, then refetches`,
  only,
  async test({ app, backEnd, visits }) {
    backEnd.hold()
    const { page } = await visits.open(`/${name}`, { later: HOUR })
    const built = await profileOn(page, `/api/${name}`)
    assert.ok(prerendered(app, name).includes(`<p>${built}</p>`))
    backEnd.release()
    await page.getByText(built).waitFor({ state: 'detached' })
    assert.notEqual(await profileOn(page, `/api/${name}`), built)
    assert.deepEqual(backEnd.requests, [`browser GET /api/${name}`])
  },
})

/** Each runs against both production builds, unless `only` names its modes. */
export const scenarios = [
  {
    name: "the provider's children are in the static shell",
    test({ app, mode }) {
      assert.match(prerendered(app, 'index'), /<main>.*<h1>Pick a way.*<footer>/)
      for (const name of mode === 'cacheComponents' ? [...DYNAMIC_PAGES, 'static'] : []) {
        assert.match(prerendered(app, name), /<nav.*Loading the.*<footer>/s)
      }
    },
  },
  ...DYNAMIC_PAGES.flatMap((name) => [firstLoad(name), quickLoad(name), twoUsers(name)]),
  serverAction('awaited'),
  serverAction('pending'),
  {
    name: 'navigation: one request for each page, and none for going back',
    async test({ backEnd, visits }) {
      const { page } = await visits.open('/')
      await linksReady(page)
      for (const name of DYNAMIC_PAGES) {
        backEnd.hold()
        await page.getByRole('link', { name }).click()
        if (name !== 'awaited') await page.getByText('Loading the profile').waitFor()
        backEnd.release()
        await profileOn(page, `/api/${name}`)
      }
      await page.goBack()
      await profileOn(page, '/api/pending')
      assert.deepEqual(backEnd.requests, [
        'server GET /api/awaited',
        'server GET /api/pending',
        'browser GET /api/no-prefetch',
      ])
    },
  },
  {
    name: "pending: a failed prefetch is fetched again, and its error's text stays on the server",
    async test({ backEnd, visits }) {
      backEnd.failures = 1
      const { page, html } = await visits.open('/pending')
      await profileOn(page, '/api/pending')
      assert.doesNotMatch(await html(), /password/)
      assert.deepEqual(backEnd.requests, Array(2).fill('server GET /api/pending'))
    },
  },
  oldPage('built'),
  oldPage('static', ['default']),
  {
    name: 'static: what could not be prerendered loads in the browser, once',
    only: ['cacheComponents'],
    async test({ backEnd, visits }) {
      await profileOn((await visits.open('/static')).page, '/api/static')
      assert.deepEqual(backEnd.requests, ['browser GET /api/static'])
    },
  },
  {
    name: "the README's first example works as a page, for each user",
    async test({ backEnd, visits }) {
      for (const user of ['ada', 'bob']) {
        const { page } = await visits.open('/readme', { user })
        await page.getByRole('heading', { name: user }).waitFor()
      }
      assert.deepEqual(backEnd.requests, Array(2).fill('browser GET /api/user'))
    },
  },
  {
    name: 'listeners fire in the edge runtime',
    only: ['default'],
    test: async ({ server }) => assert.equal(await textOf(`${server.origin}/edge`), 'heard'),
  },
  {
    name: 'a relative key on the server says what to do',
    only: ['dev'],
    async test({ server }) {
      await textOf(`${server.origin}/relative`)
      await until(() => /cellquery: .*\/api\/relative/.test(server.output()), 'the advice')
    },
  },
  {
    name: 'an instance that renders a second page gets a warning, and no other does',
    only: ['dev'],
    async test({ server }) {
      const warned = () => server.output().includes('a second page with the same instance')
      await textOf(`${server.origin}/shared`)
      assert.ok(!warned())
      await textOf(`${server.origin}/shared`)
      await until(warned, 'the warning')
    },
  },
  {
    name: 'an instance that each suspended render makes anew is named as the cause',
    only: ['dev'],
    async test({ visits }) {
      const { page } = await visits.open('/restarting')
      const isAdvice = (text) => text.includes('each time on a new instance')
      await until(() => visits.errors.some(isAdvice), 'the advice')
      await page.close()
      visits.errors = visits.errors.filter((text) => !isAdvice(text))
    },
  },
]
