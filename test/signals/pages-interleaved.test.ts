import { createQuery } from 'cellquery'
import { createPages } from 'cellquery/signals'
import fc from 'fast-check'
import { expect, it } from 'vitest'
import { deferred, flush } from '../support/async.ts'
import { runs } from '../support/long.ts'
import { next } from './support.ts'

const STEPS = [
  'loadMore',
  'refetch',
  'invalidate',
  'invalidateOne',
  'forgetOne',
  'abort',
  'clear',
  'mutate',
  'shift',
  'toggle',
  'answer',
  'answer',
  'answer',
  'fail',
  'flush',
  'flush',
]
const steps = fc.array(fc.tuple(fc.constantFrom(...STEPS), fc.nat(5)), {
  maxLength: 40,
  size: 'max',
})

/** Plays steps on two lists of one feed, whose cursors move whenever it shifts. */
async function play(script, clearOnForget) {
  let shift = 0
  let user = 0
  const keyAt = (index) => (index === 0 ? 'first' : `${index}/${shift % 2}`)
  const pageAt = (key) => {
    const index = parseInt(key) || 0
    return { key, index, shift, user, after: index < 4 ? keyAt(index + 1) : null }
  }
  const pending = []
  const hold = (value) => {
    const { promise, resolve, reject } = deferred()
    pending.push({ answer: () => resolve(value), fail: () => reject(new Error('down')) })
    return promise
  }
  const settleAll = async () => {
    for (await flush(); pending.length > 0; await flush()) pending.shift().answer()
  }

  const query = createQuery({ fetcher: (key) => hold(pageAt(key)), expiration: () => Infinity })
  const lists = [0, 1].map(() => createPages(query, 'first', { next, clearOnForget }))
  const faults = []
  const watch = (list) =>
    list.pages.subscribe((pages) => {
      if (pages.some((page, index) => page.index !== index || page.user !== user))
        faults.push(pages)
    })
  const stops = lists.map(watch)
  const calls = []
  const actions = {
    loadMore: (n) => calls.push(lists[n % 2].loadMore()),
    refetch: (n) => calls.push(lists[n % 2].refetch()),
    invalidate: () => calls.push(query.invalidate()),
    invalidateOne: (n) => calls.push(query.invalidate(keyAt(n))),
    forgetOne: (n) => query.forget(keyAt(n)),
    abort: () => query.abort(),
    clear: () => (user++, query.clear()),
    mutate(n) {
      const page = pageAt(keyAt(n))
      calls.push(query.mutate(keyAt(n), hold(page), { optimistic: () => page }))
      calls.at(-1).catch(() => {})
    },
    shift: () => shift++,
    toggle: (n) => (stops[n % 2] = stops[n % 2] ? stops[n % 2]() : watch(lists[n % 2])),
    answer: (n) => pending.splice(n % pending.length, 1)[0]?.answer(),
    fail: (n) => pending.splice(n % pending.length, 1)[0]?.fail(),
    flush,
  }
  for (const [name, n] of script) {
    const result = actions[name](n)
    if (name === 'flush') await result
  }

  for (const n of [0, 1]) stops[n] ??= watch(lists[n])
  // An aborted request rejects its callers from a timer, and the walk may go on from there.
  let settled = false
  void Promise.allSettled(calls).then(() => (settled = true))
  await expect.poll(async () => (await settleAll(), settled), { interval: 1 }).toBe(true)

  shift++
  const changes = []
  stops.push(lists[0].pages.subscribe((pages) => changes.push(pages)))
  const invalidating = query.invalidate().then(() => lists[0].pages.value)
  await settleAll()
  expect(changes.slice(1)).toEqual([await invalidating])
  for (const { pages, error, isLoading, isLoadingMore, isRefetching } of lists) {
    expect([isLoading.value, isLoadingMore.value, isRefetching.value]).not.toContain(true)
    expect(error.value).toBeUndefined()
    expect(pages.value.length).toBeGreaterThan(0)
    expect(pages.value).toEqual(pages.value.map((_, index) => pageAt(keyAt(index))))
  }
  for (const stop of stops) stop()
  expect(faults).toEqual([])
}

it('keeps pages in order, settles every call and catches up, in any interleaving', async () => {
  const numRuns = runs(100, 600)
  await fc.assert(fc.asyncProperty(steps, fc.boolean(), play), { numRuns, seed: 1 })
})
