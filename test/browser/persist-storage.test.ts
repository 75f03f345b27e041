import { beforeAll, describe, expect, test, vi } from 'vitest'
import { bundle, servePage, withChromium } from './support/browser.ts'

const newProfile = withChromium()
let script
beforeAll(async () => {
  script = await bundle(new URL('persist-app.tsx', import.meta.url))
})

async function visit(search) {
  const api = vi.fn((_, response) => response.end('{"role":"admin"}'))
  const origin = await servePage(script, api)
  const profile = await newProfile()
  async function openTab() {
    const page = await profile.newPage()
    await page.goto(`${origin}/?${search}`)
    await page.evaluate(() => persistence.ready)
    return page
  }
  return { api, origin, openTab, page: await openTab() }
}

async function reload(page) {
  await page.reload()
  await page.evaluate(() => persistence.ready)
}

describe.each(['localStorage', 'indexedDB'])('%s', (kind) => {
  test('a component renders its stored value after a reload, with no request', async () => {
    const { page, api } = await visit(`storage=${kind}&render`)
    await page.getByText('admin').waitFor()
    await expect.poll(() => page.evaluate(() => names())).toEqual(['cellquery#cq:/api/me'])
    await page.reload()
    await page.getByText('admin').waitFor()
    expect(api).toHaveBeenCalledTimes(1)
  })

  test('odd keys and values survive, beside torn and foreign records', async () => {
    const { page } = await visit(`storage=${kind}`)
    await page.evaluate(async () => {
      query.hydrate(['', '\0\ud800'], {
        at: new Date(5),
        big: 7n,
        half: '\udc00\0',
        bytes: Uint8Array.of(255),
      })
      await persistence.flush()
      await putRaw('cellquery#cq:torn', '{"format":1,"upd')
      for (const name of ['keys', 'length', 'cellquery-theme']) await putRaw(name, 'theirs')
    })
    await reload(page)
    const found = await page.evaluate(() =>
      ['', '\0\ud800']
        .map(query.peek)
        .map(({ at, big, half, bytes }) => [+at, big === 7n, half === '\udc00\0', bytes[0]]),
    )
    expect(found).toEqual([
      [5, true, true, 255],
      [5, true, true, 255],
    ])
    expect(await page.evaluate(() => errors)).toEqual(['Error'])
    expect(new Set(await page.evaluate(() => query.clear().then(names)))).toEqual(
      new Set(['cellquery-theme', 'keys', 'length']),
    )
  })

  test('hiding the page stores what was waiting', async () => {
    const { page } = await visit(`storage=${kind}`)
    await page.evaluate(() => {
      // With no timer, only the page event can cause the write.
      window.setTimeout = () => 0
      query.hydrate('draft', 'typed')
      Object.defineProperty(document, 'visibilityState', { value: 'hidden' })
      document.dispatchEvent(new Event('visibilitychange'))
    })
    await expect.poll(() => page.evaluate(() => names())).toEqual(['cellquery#cq:draft'])
  })

  test('so does starting to leave it, while IndexedDB can still finish a write', async () => {
    const { page } = await visit(`storage=${kind}`)
    await page.evaluate(() => {
      window.setTimeout = () => 0
      query.hydrate('draft', 'typed')
      dispatchEvent(new Event('beforeunload'))
    })
    await expect.poll(() => page.evaluate(() => names())).toEqual(['cellquery#cq:draft'])
  })

  test("after sign-out in one tab, no tab and no reload shows the last user's data", async () => {
    const { page, openTab } = await visit(`storage=${kind}`)
    const other = await openTab()
    await page.evaluate(() => query.query('/api/me').then(persistence.flush))
    await other.evaluate(() => {
      // This tab writes without a pause, until it hears of the sign-out.
      const timer = setInterval(() => {
        query.hydrate(`note/${Math.floor(Math.random() * 20)}`, 'private')
        void persistence.flush()
      })
      window.cleared = new Promise((resolve) =>
        query.subscribeAll((_, event) => event === 'cleared' && resolve(clearInterval(timer))),
      )
    })
    await expect.poll(() => page.evaluate(async () => (await names()).length)).toBeGreaterThan(5)
    await page.evaluate(() => query.clear())
    await other.evaluate(() => cleared.then(persistence.flush))
    for (const tab of [page, other]) {
      await expect.poll(() => tab.evaluate(() => names())).toEqual([])
      await reload(tab)
      expect(await tab.evaluate(() => query.keys())).toEqual([])
    }
  })

  test('2,000 records are written and restored without an error', async () => {
    const { page } = await visit(`storage=${kind}`)
    const failures = await page.evaluate(async () => {
      for (let id = 0; id < 2000; id++) query.hydrate(`/items/${id}`, { id })
      await persistence.flush()
      return errors
    })
    await reload(page)
    expect([failures, await page.evaluate(() => [query.keys().length, errors])]).toEqual([
      [],
      [2000, []],
    ])
  })
})

test('localStorage gets the writes made just before and during unloading', async () => {
  const { page } = await visit('storage=localStorage')
  await page.evaluate(() => {
    window.setTimeout = () => 0
    query.hydrate('before', 1)
    addEventListener('pagehide', () => query.hydrate('during', 2))
  })
  await reload(page)
  expect(await page.evaluate(() => ['before', 'during'].map(query.peek))).toEqual([1, 2])
})

test('a full localStorage is reported, and the older record does not come back', async () => {
  const { page } = await visit('storage=localStorage')
  const outcome = await page.evaluate(async () => {
    query.hydrate('big', 'older')
    await persistence.flush()
    query.hydrate('big', 'x'.repeat(11_000_000))
    query.hydrate('small', 1)
    await persistence.flush()
    return [errors, query.peek('big').length]
  })
  expect(outcome).toEqual([['QuotaExceededError'], 11_000_000])
  await reload(page)
  expect(await page.evaluate(() => query.keys())).toEqual(['small'])
})

/** Caches six million characters in 60 values, which is more than localStorage takes. */
const overfill = (page, name) =>
  page.evaluate(async (prefix) => {
    for (let id = 0; id < 60; id++) {
      query.hydrate(`${prefix}/${id}`, 'x'.repeat(100_000))
      await persistence.flush()
    }
    return errors
  }, name)

const storeForApp = (page, length) =>
  page.evaluate((size) => localStorage.setItem(`app/${size}`, 'x'.repeat(size)), length)

test("two tabs that cache more than localStorage takes leave room for the app's own items", async () => {
  const { page, openTab } = await visit('storage=localStorage')
  const other = await openTab()
  expect([await overfill(page, 'first'), await overfill(other, 'second')]).toEqual([[], []])
  await storeForApp(other, 2_400_000)
  await reload(other)
  const keys = await other.evaluate(() => query.keys())
  expect(keys).toContain('second/59')
  expect(keys).not.toContain('first/0')
})

test('a localStorage that an earlier release filled has room once the page has loaded', async () => {
  const { page } = await visit('storage=localStorage')
  const count = await page.evaluate(() => {
    const value = ['x'.repeat(100_000)]
    for (let id = 0; ; id++) {
      const updatedAt = Date.now() - 60_000 + id
      const record = { format: 1, version: '', updatedAt, expiresAt: updatedAt, value }
      try {
        localStorage.setItem(`cellquery#cq:${id}`, JSON.stringify(record))
      } catch {
        return id
      }
    }
  })
  await reload(page)
  await storeForApp(page, 2_500_000)
  const left = await page.evaluate(() => names())
  expect(left).toContain(`cellquery#cq:${count - 1}`)
  expect(left).not.toContain('cellquery#cq:0')
})

test.each(['', '&unlimited'])(
  'old records make room in a localStorage that is full (%#)',
  async (search) => {
    const { page } = await visit(`storage=localStorage${search}`)
    await storeForApp(page, 4_000_000)
    expect(await overfill(page, 'item')).toEqual([])
    await storeForApp(page, 200_000)
    expect(await page.evaluate(() => names())).toEqual(
      expect.arrayContaining(['app/4000000', 'cellquery#cq:item/59']),
    )
  },
)
