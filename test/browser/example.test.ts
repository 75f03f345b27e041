// Drives the example, which uses the built package.
import { expect, onTestFinished, test, describe } from 'vitest'
import { startBoard } from '../../examples/board/server/app.mjs'
import { deferred } from '../support/async.ts'
import { withChromium } from './support/browser.ts'

const newProfile = withChromium()
const TITLE = 'Add keyboard shortcuts to the editor'

async function setUp(controls = {}) {
  const { url, close } = await startBoard(0)
  onTestFinished(close)
  const profile = await newProfile()
  const call = (method, path, data) => profile.request.fetch(url + path, { method, data })
  const setControls = (data) => call('PATCH', '/api/controls', data)
  await setControls({ latency: 0, ...controls })

  /** Holds back the matching requests of the profile until the result is called. */
  async function hold(pattern) {
    const { promise, resolve } = deferred()
    await profile.route(pattern, (route) => promise.then(() => route.continue()))
    return resolve
  }

  async function open(path) {
    const page = await profile.newPage()
    const requests = []
    const logged = []
    page.on('request', (request) =>
      requests.push(`${request.method()} ${request.url().slice(url.length)}`),
    )
    page.on('console', (message) => message.type() === 'error' && logged.push(message.text()))
    await page.goto(url + path)
    const board = page.getByRole('region', { name: 'Board' })
    const card = (column) =>
      page.getByRole('region', { name: column }).locator('.card', { hasText: TITLE })
    return {
      page,
      logged,
      card,
      count: (request) => requests.filter((made) => made === request).length,
      click: (name) => page.getByRole('button', { name }).first().click(),
      moveRight: () => card('Open').getByRole('button', { name: 'Move right' }).click(),
      status: (words) => board.getByRole('status').filter({ hasText: words }).waitFor(),
      rows: () => page.locator('.rows li').allTextContents(),
    }
  }
  return { open, hold, call, setControls, url }
}

describe.each(['/', '/signals', '/streamed', '/solid', '/svelte'])('the page %s', (path) => {
  async function ready(app) {
    const tab = await app.open(path)
    await tab.status('Up to date')
    // The controls come alive when the page's script has run.
    await tab.page.locator('#failing:enabled').waitFor()
    return tab
  }

  test('shows the issues, and follows changes on the server live', async () => {
    const tab = await ready(await setUp())
    expect(await tab.page.locator('.card').count()).toBe(7)
    await tab.click('Move a card on the server')
    await tab.card('In progress').waitFor()
    expect(tab.count('GET /api/issues')).toBe(path === '/streamed' ? 0 : 1)
    expect(tab.logged).toEqual([])
  })

  test('keeps the cards up during a refetch', async () => {
    const app = await setUp()
    const tab = await ready(app)
    await tab.page.getByLabel('Live updates').uncheck()
    await app.call('POST', '/api/outside-edit', {})
    const release = await app.hold('**/api/issues')
    await tab.click('Refresh')
    await tab.status('Syncing')
    expect(await tab.card('Open').isVisible()).toBe(true)
    release()
    await tab.card('In progress').waitFor()
    await tab.status('Up to date')
  })

  test('moves a card at once, and back when the server fails', async () => {
    const app = await setUp()
    const tab = await ready(app)
    const saved = tab.page.waitForResponse('**/api/controls')
    await tab.page.getByLabel('Fail requests').check()
    await saved
    const release = await app.hold('**/api/issues/*')
    await tab.moveRight()
    await tab.card('In progress').waitFor()
    release()
    await tab.page.getByText('The card went back. The server is set to fail.').waitFor()
    await tab.card('Open').waitFor()
    expect(await tab.card('In progress').count()).toBe(0)
  })

  test('recovers from a failed first load', async () => {
    const app = await setUp({ failing: true })
    const tab = await app.open(path)
    await tab.page.getByRole('alert').filter({ hasText: 'set to fail' }).first().waitFor()
    expect(tab.count('GET /api/issues')).toBe(1)
    // Or the stream, on connecting again, would add a request of its own to catch up.
    await tab.page.getByLabel('Live updates').uncheck()
    await app.setControls({ failing: false })
    await tab.click(path === '/signals' ? 'Refresh' : 'Try again')
    await tab.card('Open').waitFor()
    expect(tab.count('GET /api/issues')).toBe(2)
  })
})

test('suspends until the board has loaded', async () => {
  const app = await setUp()
  const release = await app.hold('**/api/issues')
  const tab = await app.open('/')
  await tab.page.getByText('Loading the board').waitFor()
  release()
  await tab.card('Open').waitFor()
  expect(await tab.page.getByText('Loading the board').count()).toBe(0)
})

test('a write in one tab reaches another, with no request there', async () => {
  const app = await setUp()
  const tabs = [await app.open('/'), await app.open('/signals')]
  for (const tab of tabs) {
    await tab.status('Up to date')
    await tab.page.getByLabel('Live updates').uncheck()
  }
  // Nothing can be fetched, so only the message can bring the change.
  await app.hold('**/api/issues')
  await tabs[0].moveRight()
  await tabs[1].card('In progress').waitFor()
  expect(await tabs[1].card('Open').count()).toBe(0)
})

test('adds an issue, whose title stays text', async () => {
  const app = await setUp()
  const tab = await app.open('/')
  const title = '</script><b>bold</b>'
  await tab.page.getByLabel('Live updates').uncheck()
  await tab.page.getByLabel('New issue').fill(title)
  await tab.click('Add')
  for (const { page } of [tab, await app.open('/streamed'), await app.open('/signals')]) {
    await page.getByText(title).waitFor()
    expect(await page.locator('main b').count()).toBe(0)
  }
})

test('search keeps the last results until the new ones come, and loads more', async () => {
  const app = await setUp()
  const tab = await app.open('/')
  await tab.click('Load more')
  await expect.poll(tab.rows).toHaveLength(10)

  const release = await app.hold(/q=crash/)
  await tab.page.getByRole('searchbox', { name: 'Search' }).fill('crash')
  await tab.page.locator('.rows[aria-busy=true]').waitFor()
  expect(await tab.rows()).toHaveLength(10)
  release()
  await expect.poll(tab.rows).toHaveLength(5)
  await tab.click('Load more')
  await expect.poll(tab.rows).toEqual(Array(6).fill(expect.stringContaining('Fix a crash')))
  expect(await tab.page.getByRole('button', { name: 'Load more' }).count()).toBe(0)
})

test('the server-rendered page has the issues in its HTML', async () => {
  const { url } = await setUp()
  expect(await (await fetch(`${url}/streamed`)).text()).toContain(`<p>${TITLE}</p>`)
})

test('the devtools list the keys of the page', async () => {
  const tab = await (await setUp()).open('/')
  await tab.status('Up to date')
  const devtools = tab.page.locator('cellquery-devtools')
  await devtools.getByRole('button').first().click()
  await expect.poll(() => devtools.getByText('/api/issues').count()).toBeGreaterThan(0)
})
