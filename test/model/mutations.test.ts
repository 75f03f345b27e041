import assert from 'node:assert/strict'
import { effect } from '@preact/signals-core'
import { createQuery, defineMutation, defineQuery } from 'cellquery'
import { activity, createMutation } from 'cellquery/signals'
import fc from 'fast-check'
import { test, vi } from 'vitest'
import { deferred, flush } from '../support/async.ts'
import { flag, holds, pick, step, track } from './support.ts'

// Each key is a set of marks, loaded through `fetchMany`. A mutation adds its own mark to some keys,
// and other users add theirs on the server. The rules are stated on those marks alone.
const IDS = [0, 1, 2]
const id = fc.constantFrom(...IDS)
const rarely = fc.constantFrom(false, false, false, true)
const steps = fc.oneof(
  step(4, 'load', { id, fresh: flag }),
  step(5, 'mutate', {
    ids: fc.oneof(fc.subarray(IDS), fc.constant('all')),
    scoped: flag,
    byTag: flag,
  }),
  step(4, 'serve', { index: fc.nat(3), fails: rarely }),
  step(5, 'deliver', { index: fc.nat(3) }),
  step(2, 'otherUser', { id, pushed: flag }),
  step(4, 'time'),
  step(2, 'staleAnswer', { id }),
  step(1, 'invalidate'),
  step(1, 'forget', { id }),
  step(1, 'abort', { id }),
  step(1, 'clear'),
)

const scenario = fc.record({
  isCached: flag,
  isInjected: flag,
  sequence: fc.array(steps, { maxLength: 30, size: 'max' }),
})

const adding = (mark) => (marks) => (marks.includes(mark) ? marks : [...marks, mark])

class World {
  server = IDS.map(() => [])
  /** Requests that the server has yet to act on, and its responses that have yet to arrive. */
  unserved = []
  undelivered = []
  calls = []
  callers = []
  /** The marks that each key must show for as long as it has a value. */
  owed = IDS.map(() => new Set<string>())
  count = 0

  row = defineQuery('row', {
    fetchMany: (ids, { signal }) => this.fetchMany(ids, signal),
    maxBatch: 2,
    tags: ['rows'],
  })
  mark = defineMutation('mark', {
    send: (call) => this.send(call),
    optimistic: (edit, { ids, mark, byTag }) => {
      const all = byTag ? { tags: ['rows'] } : this.row.all
      edit(ids === IDS ? all : ids.map(this.row), adding(mark))
    },
    scope: ({ scoped }) => (scoped ? 'one' : undefined),
  })
  query = createQuery({ gcTime: Infinity })
  cells = IDS.map((one) => this.query.cell(this.row(one)))

  constructor({ isCached, isInjected }) {
    if (isInjected) this.query.configure({ itemsCache: new Map() })
    if (isCached) for (const one of IDS) this.query.hydrate(this.row(one), [`row ${one}`])
  }

  request(serve) {
    const response = deferred()
    this.unserved.push((fails) => {
      const deliver = serve(fails, response)
      this.undelivered.push(deliver)
    })
    return response.promise
  }

  fetchMany(ids, signal) {
    assert(ids.length <= 2 && new Set(ids).size === ids.length && !signal.aborted)
    return this.request((fails, { resolve }) => {
      const results = ids.map((one, at) =>
        fails && at === 0 ? new Error('gone') : [`row ${one}`, ...this.server[one]],
      )
      return () => resolve(results)
    })
  }

  send(call) {
    const earlier = this.calls.slice(0, this.calls.indexOf(call))
    assert(!call.scoped || !earlier.some(({ scoped, state }) => scoped && state === 'pending'))
    assert.equal(call.state, 'pending')
    return this.request((fails, { resolve, reject }) => {
      if (!fails) for (const one of call.ids) this.server[one].push(call.mark)
      return () => {
        if (call.state === 'pending') call.state = fails ? 'failed' : 'saved'
        if (call.state === 'saved') for (const one of call.ids) this.owed[one].add(call.mark)
        return fails ? reject(new Error('refused')) : resolve()
      }
    })
  }

  load({ id: one, fresh }) {
    this.callers.push(track(this.query.query(this.row(one), { fresh })))
  }

  mutate({ ids, scoped, byTag }) {
    const call = {
      ids: ids === 'all' ? IDS : ids,
      scoped,
      byTag,
      mark: `mine ${this.count++}`,
      state: 'pending',
    }
    this.calls.push(call)
    this.callers.push(track(createMutation(this.query, this.mark).mutate(call)))
  }

  serve({ index, fails }) {
    pick(this.unserved, index)?.(fails)
  }

  deliver({ index }) {
    pick(this.undelivered, index)?.()
  }

  /** A refetch that the server answers at once, so that later changes find its answer on the way. */
  async staleAnswer({ id: one }) {
    this.load({ id: one, fresh: true })
    await flush()
    this.time()
    this.serve({ index: 0 })
  }

  otherUser({ id: one, pushed }) {
    const mark = `theirs ${this.count++}`
    this.server[one].push(mark)
    if (!pushed) return
    this.query.hydrate(this.row(one), [`row ${one}`, ...this.server[one]])
    this.owed[one].add(mark)
  }

  time() {
    vi.advanceTimersByTime(5)
  }

  invalidate() {
    this.callers.push(track(this.query.invalidate(this.row.all)))
  }

  forget({ id: one }) {
    void this.query.forget(this.row(one))
  }

  abort({ id: one }) {
    this.query.abort(this.row(one))
  }

  clear() {
    for (const call of this.calls) if (call.state === 'pending') call.state = 'dropped'
    void this.query.clear()
  }

  /** Runs in an effect, so it also sees any state between two keys' parts of one change. */
  check() {
    const pending = this.calls.filter(({ state }) => state === 'pending')
    const values = this.cells.map((cell) => cell.value.value)
    values.forEach((marks, one) => {
      if (!marks) return
      const [owner, ...rest] = marks
      assert.equal(owner, `row ${one}`, 'a key got the result of another')
      const guessed = pending.filter(({ ids }) => ids.includes(one)).map(({ mark }) => mark)
      for (const mark of [...this.owed[one], ...guessed])
        assert(rest.includes(mark), `${mark} was lost`)
      for (const mark of rest) {
        assert(
          guessed.includes(mark) || this.server[one].includes(mark),
          `${mark} was not taken back`,
        )
      }
    })
  }

  async settle() {
    await flush()
    this.check()
    const pending = this.calls.filter(({ state }) => state === 'pending')
    assert.equal(activity(this.query).mutating.value, pending.length)
  }

  async rest() {
    for (let idle = 0; idle < 3; idle++) {
      if (this.unserved.length + this.undelivered.length > 0) idle = 0
      this.serve({ index: 0 })
      this.deliver({ index: 0 })
      await this.settle()
      this.time()
    }
    for (const { outcome } of this.callers) assert.notEqual(outcome, 'pending')
    for (const cell of this.cells) assert(!cell.isRefetching.value && !cell.isMutating.value)
  }
}

test(
  'edits over batched keys survive each other, and whatever arrives meanwhile',
  { timeout: 0 },
  () =>
    holds(scenario, async ({ sequence, ...start }) => {
      const world = new World(start)
      const stop = effect(() => world.check())
      try {
        for (const next of sequence) {
          await world[next.type](next)
          await world.settle()
        }
        await world.rest()
      } finally {
        stop()
      }
    }),
)
