import { createQuery, defineMutation, HttpError } from 'cellquery'
import { createOutbox } from 'cellquery/offline'
import { createMutation } from 'cellquery/signals'
import { afterEach, beforeEach, onTestFinished, vi } from 'vitest'
import { deferred, flush } from '../support/async.ts'

export const networkError = () => new TypeError('Failed to fetch')
export const httpError = (status, body, headers) =>
  new HttpError(new Response(null, { status, headers }), body)

/** Exclusive Web Locks, granted in the order asked for. */
function createLocks() {
  const lines = new Map()
  function leave(line, request) {
    const index = line.indexOf(request)
    if (index < 0) return
    line.splice(index, 1)
    if (index === 0) line[0]?.grant()
  }
  return {
    request(name, { signal }, callback) {
      if (!lines.has(name)) lines.set(name, [])
      const line = lines.get(name)
      const { promise, resolve, reject } = deferred()
      const request = {
        async grant() {
          request.isGranted = true
          resolve(await Promise.resolve().then(callback))
          leave(line, request)
        },
      }
      signal.addEventListener('abort', () => {
        if (request.isGranted) return
        leave(line, request)
        reject(signal.reason)
      })
      if (line.push(request) === 1) request.grant()
      return promise
    },
    count: () => [...lines.values()].flat().length,
  }
}

/** One browser profile: a disk, locks, channels and a connection, which its tabs share. */
export function createBrowser({ hasLocks = true, hasChannels = true } = {}) {
  const channels = new Set()
  const window = new EventTarget()
  const browser = {
    disk: new Map(),
    locks: createLocks(),
    /** Every message posted. */
    posted: [],
    /** How a message travels. A test may replace this to hold it up. */
    carry: (deliver) => void Promise.resolve().then(deliver),
    /** The tab that is being opened, which owns the channels made meanwhile. */
    opening: undefined,
    setOnline(onLine) {
      navigator.onLine = onLine
      if (onLine) window.dispatchEvent(new Event('online'))
    },
    focus: () => window.dispatchEvent(new Event('focus')),
    openChannels: () => channels.size,
  }
  class Channel extends EventTarget {
    tab = browser.opening
    constructor(name) {
      super()
      this.name = name
      channels.add(this)
    }
    postMessage(message) {
      if (this.tab?.isClosed) return
      browser.posted.push(message)
      for (const to of channels) {
        if (to === this || to.name !== this.name) continue
        const event = new MessageEvent('message', { data: structuredClone(message) })
        browser.carry(() => !to.tab?.isClosed && to.dispatchEvent(event), this, to)
      }
    }
    close() {
      channels.delete(this)
    }
  }
  vi.stubGlobal('window', window)
  vi.stubGlobal('navigator', { onLine: true, locks: hasLocks ? browser.locks : undefined })
  vi.stubGlobal('BroadcastChannel', hasChannels ? Channel : undefined)
  return browser
}

/** An async storage over the browser's disk. A closed tab's calls have no effect. */
function storageFor(tab, disk) {
  const call =
    (action) =>
    async (...args) => {
      await tab.beforeStorage?.(action.name, ...args)
      if (!tab.isClosed) return action(...args)
      return action.name === 'keys' ? [] : undefined
    }
  const methods = {
    keys: () => [...disk.keys()],
    getItem: (name) => disk.get(name),
    setItem: (name, text) => void disk.set(name, text),
    removeItem: (name) => void disk.delete(name),
  }
  return Object.fromEntries(Object.entries(methods).map(([name, action]) => [name, call(action)]))
}

/**
 * Opens a tab whose key `list` starts empty, and whose mutation `add` appends to it. The updater is
 * not safe to apply twice, on purpose. Requests are settled by hand, through `requests`.
 */
export function openTab(browser, options = {}) {
  const { owner = 'ann', definition, mutations = [], settings, syncs, list = [], setUp } = options
  const tab = (browser.opening = { requests: [], onError: vi.fn() })
  tab.storage = options.storage ?? storageFor(tab, browser.disk)
  tab.query = createQuery({ ...settings, ...(syncs && { broadcast: new BroadcastChannel('app') }) })
  if (syncs) tab.query.subscribeBroadcast()
  if (list) tab.query.hydrate('list', list)
  tab.definition = defineMutation(options.name ?? 'add', {
    send(args, additional) {
      const request = { args, ...additional, ...deferred() }
      if (!tab.isClosed) tab.requests.push(request)
      return request.promise
    },
    optimistic: (edit, item) => edit('list', (items) => [...items, item]),
    ...definition,
  })
  setUp?.(tab)
  tab.start = (who = owner) => {
    browser.opening = tab
    const { storage, onError } = tab
    const all = [tab.definition, ...mutations]
    return (tab.outbox = createOutbox(tab.query, { storage, mutations: all, owner: who, onError }))
  }
  tab.start()
  tab.add = createMutation(tab.query, tab.definition).mutate
  tab.shown = () => tab.query.cell('list').value.peek()
  tab.sent = () => tab.requests.map(({ args }) => args)
  tab.pending = () => tab.outbox.pending.value.map(({ args }) => args)
  tab.failed = () => tab.outbox.failed.value.map(({ args }) => args)
  tab.answer = (result) => (tab.requests.at(-1).resolve(result), flush())
  tab.refuse = (error) => (tab.requests.at(-1).reject(error), flush())
  /** Ends the tab as a crash would: nothing that it does from now on gets out, but its lock is freed. */
  tab.close = () => {
    tab.isClosed = true
    tab.outbox.stop()
  }
  if (!options.isUnmanaged) onTestFinished(tab.close)
  return tab
}

/** Opens a tab, and lets it load. */
export async function loadTab(browser, options) {
  const tab = openTab(browser, options)
  await flush()
  return tab
}

/** Leaves writes in storage, as a visit with no connection does. */
export async function leaveWrites(browser, items, options) {
  browser.setOnline(false)
  const tab = openTab(browser, options)
  for (const item of items) tab.add(item)
  await flush()
  tab.close()
  await flush()
  browser.setOnline(true)
}

export async function advance(ms) {
  await vi.advanceTimersByTimeAsync(ms)
  await flush()
}

export function useFakeClock() {
  beforeEach(() => void vi.useFakeTimers({ now: Date.UTC(2030, 0, 1) }))
  afterEach(() => void vi.useRealTimers())
}
