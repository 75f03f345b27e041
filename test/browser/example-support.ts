import { onTestFinished } from 'vitest'
import { startBoard } from '../../examples/board/server/app.mjs'
import { deferred } from '../support/async.ts'
import { withChromium } from './support/browser.ts'

export const TITLE = 'Add keyboard shortcuts to the editor'

/** Runs Chromium for a test file. Returns a function that starts a board, with a new browser profile. */
export function withBoard() {
  const newProfile = withChromium()
  return (controls?) => setUp(newProfile, controls)
}

async function setUp(newProfile, controls = {}) {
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
    page.on(
      'console',
      (message) => ['error', 'warning'].includes(message.type()) && logged.push(message.text()),
    )
    await page.goto(url + path)
    const bar = page.getByRole('region', { name: 'Status' })
    const card = (column) =>
      page.getByRole('region', { name: column }).locator('.card', { hasText: TITLE })
    return {
      page,
      logged,
      card,
      count: (request) => requests.filter((made) => made === request).length,
      click: (name) => page.getByRole('button', { name }).first().click(),
      moveRight: (from = 'Open') => card(from).getByRole('button', { name: 'Move right' }).click(),
      status: (words) => bar.getByRole('status').filter({ hasText: words }).waitFor(),
      toast: (words) => bar.getByRole('alert').filter({ hasText: words }).waitFor(),
      failed: () => bar.locator('li p').allTextContents(),
      rows: () => page.locator('.rows li').allTextContents(),
    }
  }

  /** Opens a page, and waits until it has loaded everything. */
  async function ready(path) {
    const tab = await open(path)
    await tab.card('Open').waitFor()
    await tab.page.locator('#failing:enabled').waitFor()
    await tab.status('Online')
    return tab
  }

  const issues = async () => (await call('GET', '/api/issues')).json()
  return { open, ready, hold, call, issues, setControls, profile, url }
}
