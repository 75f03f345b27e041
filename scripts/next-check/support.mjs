import assert from 'node:assert/strict'
import { once } from 'node:events'
import { setTimeout as sleep } from 'node:timers/promises'
import { createApi } from '../../examples/next/api.mjs'

const TIMEOUT = 60_000

/** Waits for a condition. */
export async function until(condition, what) {
  for (const deadline = Date.now() + TIMEOUT; !condition(); await sleep(20)) {
    assert.ok(Date.now() < deadline, `Timed out waiting for ${what}`)
  }
}

/** The example's back end. It lists its requests as, for example, "server GET /api/pending". */
export async function startBackEnd() {
  let held
  const backEnd = {
    requests: [],
    failures: 0,
    /** Holds answers back until `release`. */
    hold: () => void (held = new Promise((resolve) => (backEnd.release = resolve))),
    release() {},
    reset() {
      backEnd.release()
      backEnd.requests = []
      backEnd.failures = 0
    },
    close: () => server.close().closeAllConnections(),
  }
  const server = createApi(async ({ method, url, headers }) => {
    const from = headers['user-agent']?.includes('Chrome') ? 'browser' : 'server'
    backEnd.requests.push(`${from} ${method} ${url}`)
    await held
    if (backEnd.failures-- > 0) throw new Error('the database password is wrong')
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  backEnd.origin = `http://127.0.0.1:${server.address().port}`
  return backEnd
}

/** The visitors of one scenario. Any error in their pages, a hydration mismatch included, fails it. */
export class Visits {
  errors = []
  #contexts = []

  constructor(browser, origin) {
    this.browser = browser
    this.origin = origin
  }

  /** Opens a page as a new visitor, whose clock is `later` milliseconds ahead. */
  async open(path, { user, later } = {}) {
    const context = await this.browser.newContext({ baseURL: this.origin })
    this.#contexts.push(context)
    context.setDefaultTimeout(TIMEOUT)
    if (user) await context.addCookies([{ name: 'user', value: user, url: this.origin }])
    if (later)
      await context.addInitScript(`{ const { now } = Date; Date.now = () => now() + ${later} }`)
    const page = await context.newPage()
    page.on('pageerror', (error) => this.errors.push(error.message))
    page.on('console', (entry) => entry.type() === 'error' && this.errors.push(entry.text()))
    const response = await page.goto(path, { waitUntil: 'commit' })
    return { page, html: () => response.text() }
  }

  assertNoErrors() {
    assert.deepEqual(this.errors, [])
  }

  close() {
    return Promise.all(this.#contexts.map((context) => context.close()))
  }
}

/** The text of a profile once it has hydrated, and a request that it began has had time to arrive. */
export async function profileOn(page, path) {
  const card = page.locator(`[data-path="${path}"]:visible`)
  await card.locator('button:enabled').waitFor()
  // A round trip to the same server, which a request that began earlier is ahead of.
  await page.evaluate(() => fetch('/').then((response) => response.text()))
  await sleep(300)
  return card.locator('p').textContent()
}
