import { createQuery } from 'cellquery'
import { createPages, createResource } from 'cellquery/signals'
import fc from 'fast-check'
import { afterEach, beforeEach, expect, it, vi } from 'vitest'
import { flush } from '../support/async.ts'
import { runs } from '../support/long.ts'
import { feedOptions, feedServer, itemsOf } from './feed-server.ts'

const settings = {
  numRuns: runs(60, 300),
  seed: Number(process.env.CELLQUERY_SEED ?? 1),
}
const scriptOf = (names, maxLength) =>
  fc.array(fc.tuple(fc.constantFrom(...names), fc.nat(11)), { maxLength, size: 'max' })
const styles = fc.constantFrom('cursor', 'number')

beforeEach(() => void vi.useFakeTimers())
afterEach(() => void vi.useRealTimers())

function setup(style) {
  const server = feedServer(style)
  const query = createQuery({ fetcher: server.fetcher, expiration: () => Infinity })
  /** The ways in which something other than a list gets a new answer for a page. */
  const refreshers = {
    loader: (key) => void query.query(key, { fresh: true }).catch(() => {}),
    hydrate: (key) => query.hydrate(key, server.read(key), { expiration: () => Infinity }),
    resource: (key) => createResource(query, key, { fresh: true }).value.subscribe(() => {})(),
  }
  const edit = (key) =>
    query.mutate(key, (page) => ({ ...page, marks: [...(page.marks ?? []), 'edited'] }), {
      expiration: () => Infinity,
    })
  return { server, query, refreshers, edit }
}

/** Each step runs to its end before the next, so what the list must show is known exactly. */
async function playInTurn(style, script) {
  const { server, query, refreshers, edit } = setup(style)
  const list = createPages(query, server.keyAt(0), feedOptions)
  const shown = []
  const watch = () => list.pages.subscribe((pages) => shown.push(pages))
  let stop = watch()
  for (let page = 0; page < 4; page++) await Promise.all([list.loadMore(), server.settleAll()])

  for (const [name, n] of script) {
    vi.advanceTimersByTime(10_000)
    const before = list.pages.value
    const index = n % before.length
    const { key } = before[index]
    server.asked.length = shown.length = 0

    if (name === 'insert') server.insert(n)
    else if (name === 'remove') server.remove(n)
    else if (name === 'truncate') server.remove(n, Infinity)
    else if (name === 'edit') {
      await Promise.all([edit(key), server.settleAll()])
      expect([server.asked, list.pages.value.length]).toEqual([[], before.length])
      expect(list.pages.value[index].marks).toContain('edited')
    } else if (name === 'loadMore') {
      await Promise.all([list.loadMore(), server.settleAll()])
      const added = list.pages.value[before.length]
      expect(!!added).toBe(before.at(-1).after !== null)
      if (added) expect(added.version).toBeGreaterThanOrEqual(before.at(-1).version)
    } else {
      if (name === 'whileAway') stop()
      if (name === 'refetch') list.refetch()
      else (refreshers[name] ?? refreshers.loader)(key)
      await server.settleAll()
      if (name === 'whileAway') stop = watch()
      await server.settleAll()

      const pages = list.pages.value
      const hasMoved = String(server.read(key).items) !== String(before[index].items)
      // Once a page's items have moved, the pages from there on are all the server's latest.
      const current = name === 'refetch' ? pages : hasMoved ? pages.slice(index) : []
      expect(itemsOf(current)).toEqual(itemsOf(current.map((page) => server.read(page.key))))
      if (hasMoved) expect(itemsOf(pages)).toEqual([...new Set(itemsOf(pages))])
      if (pages.length < before.length) expect(pages.at(-1).after).toBeNull()
      if (name !== 'whileAway' && hasMoved) expect(shown).toEqual([pages])
    }
    expect(list.pages.value.slice(1).map((page) => page.key)).toEqual(
      list.pages.value.slice(0, -1).map((page) => page.after),
    )
  }
  stop()
}

const CHANGES = ['insert', 'insert', 'remove', 'truncate']

it('has no holes or repeats, whoever refreshes a page of a changing list', async () => {
  const steps = [...CHANGES, 'edit', 'loader', 'hydrate', 'resource', 'whileAway', 'loadMore']
  await fc.assert(fc.asyncProperty(styles, scriptOf(steps, 15), playInTurn), settings)
})

it('adds no page that is older than the one before it, as a list shrinks and regrows', async () => {
  const steps = [...CHANGES, 'refetch', 'refetch', 'loadMore']
  await fc.assert(fc.asyncProperty(styles, scriptOf(steps, 25), playInTurn), settings)
})

/** Steps overlap, on two lists that start in the middle of the server's and grow both ways. */
async function playAtOnce(style, maxPages, script) {
  const { server, query, refreshers, edit } = setup(style)
  const caps = [maxPages, Infinity]
  const lists = caps.map((cap) =>
    createPages(query, server.keyAt(2), { ...feedOptions, maxPages: cap }),
  )
  const faults = []
  const watch = (list, n) =>
    list.pages.subscribe((pages) => {
      // A page that `loadPrevious` added was found by the cursor of the next one.
      const isLinked = (page, at) => pages[at].after === page.key || page.before === pages[at].key
      if (!pages.slice(1).every(isLinked) || pages.length > caps[n]) faults.push(pages)
    })
  const stops = lists.map(watch)
  const calls = []
  const keyOnShow = (n) => {
    const pages = lists[n % 2].pages.value
    return pages[(n >> 1) % pages.length]?.key
  }
  for (const [name, n] of script) {
    const key = keyOnShow(n)
    if (name in lists[0]) calls.push(lists[n % 2][name]())
    else if (name in refreshers) refreshers[name](key ?? server.keyAt(2))
    else if (name === 'insert' || name === 'remove') server[name](n)
    else if (name === 'answer' || name === 'fail') server.settle(name, n)
    else if (name === 'invalidate') calls.push(query.invalidate(n < 6 ? undefined : key))
    else if (name === 'edit' && key) calls.push(edit(key))
    else if (name === 'abort') query.abort()
    else if (name === 'wait') vi.advanceTimersByTime(10_000)
    else if (name === 'settle') await server.settleAll()
    else if (name === 'toggle')
      stops[n % 2] = stops[n % 2] ? stops[n % 2]() : watch(lists[n % 2], n % 2)
    if (n % 3 > 0) await flush()
  }

  for (const n of [0, 1]) stops[n] ??= watch(lists[n], n)
  let settled = false
  void Promise.allSettled(calls).then(() => (settled = true))
  // An aborted request rejects its callers from a timer.
  for (let round = 0; round < 3; round++) await server.settleAll().then(() => vi.runAllTimers())
  expect(settled).toBe(true)
  for (const list of lists) {
    const flags = [list.isLoading, list.isLoadingMore, list.isLoadingPrevious, list.isRefetching]
    expect(flags.map(({ value }) => value)).not.toContain(true)
  }

  server.insert(0)
  const firstKeys = lists.map(({ pages }) => pages.value[0]?.key ?? server.keyAt(2))
  await Promise.all([query.invalidate(), server.settleAll()])
  for (const [n, { pages, error }] of lists.entries()) {
    expect([pages.value[0].key, error.value]).toEqual([firstKeys[n], undefined])
    const items = itemsOf(pages.value)
    const start = server.items.indexOf(items[0])
    expect(items).toEqual(server.items.slice(start, start + items.length))
  }
  for (const stop of stops) stop()
  expect(faults).toEqual([])
}

it('keeps its pages joined up and within maxPages, in any interleaving', async () => {
  const steps = [
    ['loadMore', 'loadMore', 'loadPrevious', 'loadPrevious', 'refetch', 'invalidate'],
    ['insert', 'remove', 'edit', 'loader', 'hydrate', 'resource', 'toggle', 'abort', 'wait'],
    ['answer', 'answer', 'answer', 'fail', 'settle', 'settle'],
  ].flat()
  const caps = fc.constantFrom(1, 2, 3, Infinity)
  await fc.assert(fc.asyncProperty(styles, caps, scriptOf(steps, 40), playAtOnce), settings)
})
