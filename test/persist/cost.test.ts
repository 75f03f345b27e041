import { describe, expect, test, vi } from 'vitest'
import { forAnHour, load, useFakeClock } from './support.ts'

useFakeClock()

/** Storages that count their calls and do nothing costly, unlike mocks. */
function countingStorage(kind, disk, count) {
  let names
  const answer = (result) => (count(), kind === 'async' ? Promise.resolve(result) : result)
  const methods = {
    getItem: (name) => answer(disk.get(name)),
    setItem: (name, text) => answer(void disk.set(name, text)),
    removeItem: (name) => answer(void disk.delete(name)),
  }
  if (kind === 'async') return { ...methods, keys: () => answer([...disk.keys()]) }
  return {
    ...methods,
    key: (index) => answer((names = index === 0 ? [...disk.keys()] : names)[index]),
    get length() {
      return disk.size
    },
  }
}

/** The storage calls that an action makes, plus the promises that it waits for together. */
async function workOf(kind, size, action, options) {
  vi.stubGlobal('window', new EventTarget())
  let work = 0
  const storage = countingStorage(kind, new Map(), () => work++)
  const page = load(storage, options?.(size))
  const keys = Array.from({ length: size }, (_, id) => `/items/${id}`)
  await page.ready
  for (const key of keys) page.query.hydrate(key, 1, { ...forAnHour, tags: ['all', key] })
  await page.flush()
  window.dispatchEvent(new Event('pagehide'))

  const all = Promise.all.bind(Promise)
  const spy = vi.spyOn(Promise, 'all').mockImplementation((promises) => {
    work += [...promises].length
    return all(promises)
  })
  work = 0
  await action({ ...page, keys, storage })
  await page.flush()
  spy.mockRestore()
  page.stop()
  return work
}

const writeEach = ({ query, keys }) => keys.forEach((key) => query.hydrate(`${key}/new`, 2))

describe.each(['Web', 'async'])('after pagehide, with %s storage, work is linear for', (kind) => {
  test.each([
    ['invalidate()', ({ query }) => query.invalidate()],
    ['a tag of all keys', ({ query }) => query.invalidate({ tags: ['all'] })],
    [
      'a tag of each key',
      ({ query, keys }) => keys.forEach((key) => query.invalidate({ tags: [key] })),
    ],
    ['forget', ({ query }) => query.forget({ prefix: '/' })],
    ['clear()', ({ query }) => query.clear()],
    ['writes during clear()', (page) => [page.query.clear(), writeEach(page)]],
    ['a restore', ({ storage }) => load(storage).ready],
    ['writes that each make room', writeEach, (size) => ({ maxSize: size * 100 })],
  ])('%s', async (_, action, options) => {
    const perKey = (await workOf(kind, 1000, action, options)) / 1000
    expect(perKey).toBeGreaterThanOrEqual(1)
    // Replacing all the records measures them again sixteen times, however many there are.
    expect(perKey).toBeLessThan(options ? 40 : 6)
  })
})
