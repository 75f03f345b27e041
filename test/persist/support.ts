import { createQuery } from 'cellquery'
import { persist } from 'cellquery/persist'
import { beforeEach, onTestFinished, vi } from 'vitest'
import { deferred, flush, manualFetcher } from '../support/async.ts'

export const HOUR = 3_600_000
export const forAnHour = { expiration: () => HOUR }
export const nameOf = (key) => `cellquery#cq:${key}`

export function useFakeClock() {
  beforeEach(() => {
    vi.useFakeTimers({ now: Date.UTC(2030, 0, 1) })
    // This runs after the test's own clean-up, whose last writes would otherwise set real timers.
    onTestFinished(() => void vi.useRealTimers())
  })
}

/** A Web Storage over a Map. Like the real one, it may reorder its keys on any change. */
export function webStorage(disk = new Map()) {
  return {
    get length() {
      return disk.size
    },
    key: (index) => [...disk.keys()][index] ?? null,
    getItem: vi.fn((name) => disk.get(name) ?? null),
    setItem: vi.fn((name, text) => void disk.set(name, text)),
    removeItem: vi.fn((name) => void disk.delete(name)),
  }
}

/** An async storage over a Map that answers at once. */
export function asyncStorage(disk = new Map()) {
  return {
    keys: vi.fn(async () => [...disk.keys()]),
    getItem: vi.fn(async (name) => disk.get(name)),
    setItem: vi.fn(async (name, text) => void disk.set(name, text)),
    removeItem: vi.fn(async (name) => void disk.delete(name)),
  }
}

/**
 * An async storage whose calls are landed by hand, in any order. A read sees the Map as it was
 * when asked, and a write changes it on landing: the worst timing for both.
 */
export function manualStorage(disk = new Map()) {
  const calls = []
  function open(method, name, finish) {
    const { promise, resolve } = deferred()
    calls.push({ method, name, land: () => resolve(new Promise((done) => done(finish()))) })
    return promise
  }
  const seen = (value) => () => value
  return {
    calls,
    keys: () => open('keys', undefined, seen([...disk.keys()])),
    getItem: (name) => open('getItem', name, seen(disk.get(name))),
    setItem: (name, text) => open('setItem', name, () => disk.set(name, text)),
    removeItem: (name) => open('removeItem', name, () => disk.delete(name)),
    /** Lands the oldest open call of a method. */
    async land(method) {
      await flush()
      const index = calls.findIndex((call) => call.method === method)
      if (index < 0) throw new Error(`No ${method} is open`)
      calls.splice(index, 1)[0].land()
      await flush()
    },
    /** Lands every call, newest first, until none is left. */
    async drain() {
      for (await flush(); calls.length > 0; await flush()) calls.pop().land()
    },
  }
}

/** A page load: a new instance that persists to `storage`. */
export function load(storage, options = {}, configuration = {}) {
  const { fetcher, calls } = manualFetcher()
  const query = createQuery({ fetcher, ...configuration })
  const errors = []
  const persistence = persist(query, { storage, onError: (e) => errors.push(e), ...options })
  onTestFinished(persistence.stop)
  return { query, calls, errors, ...persistence }
}

/** What an earlier visit that cached `values` left behind. */
export async function diskWith(values, writeOptions = forAnHour, options = {}, disk = new Map()) {
  const { query, flush, stop } = load(webStorage(disk), options)
  for (const [key, value] of Object.entries(values)) query.hydrate(key, value, writeOptions)
  await flush()
  stop()
  return disk
}

/** The values that the next visit would find. */
export function valuesOn(disk, options) {
  const { query, stop } = load(webStorage(new Map(disk)), options)
  stop()
  return Object.fromEntries(query.keys().map((key) => [key, query.peek(key)]))
}

/** The characters that a disk's names and texts take, as Web Storage counts them. */
export const sizeOf = (disk) =>
  [...disk].reduce((sum, [name, text]) => sum + name.length + text.length, 0)

/** A Map that refuses to grow past `quota` characters, as a full storage does. */
export function diskOf(quota, entries = []) {
  const disk = new Map(entries)
  const set = (name, text) => {
    if (sizeOf(new Map(disk).set(name, text)) > quota) {
      throw new DOMException('full', 'QuotaExceededError')
    }
    return Map.prototype.set.call(disk, name, text)
  }
  return Object.defineProperty(disk, 'set', { value: set })
}
