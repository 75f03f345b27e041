import assert from 'node:assert/strict'
import { createQuery } from 'cellquery'
import { createResource } from 'cellquery/signals'
import fc from 'fast-check'
import { test, vi } from 'vitest'
import { deferred, flush } from '../support/async.ts'
import { flag, holds, key, KEYS, lifetime, pick, selector, step, track } from './support.ts'

const TABS = [0, 1, 2]
const tab = fc.constantFrom(...TABS)
const steps = fc.oneof(
  step(4, 'query', { tab, key, fresh: flag, stale: flag }),
  step(4, 'write', { tab, key, lifetime, method: fc.constantFrom('mutate', 'hydrate') }),
  step(2, 'mutate', { tab, key, queues: flag, optimistic: flag }),
  step(5, 'settle', { index: fc.nat(4), fails: fc.constantFrom(false, false, false, true) }),
  step(8, 'deliver', { index: fc.nat(5) }),
  step(1, 'forget', { tab, key }),
  step(1, 'invalidate', { tab, selector }),
  step(1, 'abort', { tab, selector }),
  step(1, 'clear', { tab }),
  step(1, 'watch', { tab, key }),
  step(2, 'consume', { tab, key }),
  step(5, 'time', { ms: fc.constantFrom(1, 1, 3000) }),
)

const timeOf = (record) => (record.kind === 'write' ? record.stored : record.began)

/**
 * Three tabs whose messages wait until a step delivers them. As with BroadcastChannel, only those
 * from one tab to another keep their order. A value records where and when it came about, and the
 * rules are stated on that history.
 */
class World {
  links = TABS.flatMap((from) =>
    TABS.filter((to) => to !== from).map((to) => ({ from, to, queue: [] })),
  )
  history = []
  waiting = []
  callers = []
  stops = []
  /** Counts the calls of `clear` in all tabs. */
  clears = 0
  forgottenAt = new Map()
  invalidatedAt = new Map()
  tabs = TABS.map((index) => this.open(index))

  open(index) {
    const channel = new EventTarget()
    channel.postMessage = (message) => {
      assert(!this.receiving || !/^(mutated|hydrated|forgotten)/.test(message.event))
      const [event, name] = message.event.split(/:(.*)/s)
      if (event === 'invalidated' && this.tabs[index].knownClears === this.clears) {
        this.invalidatedAt.set(name, Date.now())
      }
      for (const link of this.links) {
        if (link.from === index) link.queue.push({ message, clear: this.clearing })
      }
    }
    const query = createQuery({
      broadcast: channel,
      gcTime: Infinity,
      fetcher: (name) => this.later(this.create(index, name, 'answer')),
    })
    query.subscribeBroadcast()
    const self = { query, channel, knownClears: 0, confirmed: new Map(), watchers: new Map() }
    query.subscribeAll((name, event, id) => this.observe(self, name, event, id))
    return self
  }

  create(index, name, kind) {
    const informed = this.tabs[index].knownClears === this.clears
    const record = { name, kind, began: Date.now(), clears: this.clears, informed }
    return this.history.push(record) - 1
  }

  later(id) {
    const gate = deferred()
    this.waiting.push({ ...gate, id })
    return gate.promise
  }

  observe(self, name, event, id) {
    if (event === 'forgotten') self.confirmed.delete(name)
    if (!['resolved', 'mutated', 'hydrated'].includes(event)) return
    const [old, record] = [self.confirmed.get(name), this.history[id]]
    record.stored ??= Date.now()
    self.confirmed.set(name, record)
    assert(record.clears >= self.knownClears, 'a value from before a clear came back')
    if (record.kind === 'answer' && old?.kind === 'write') {
      const forgotten = this.forgottenAt.get(name) >= old.stored
      assert(forgotten || record.began >= old.stored, 'an older answer replaced a newer write')
    }
  }

  query({ key: name, fresh, stale }, { query }) {
    this.callers.push(track(query.query(name, { fresh, stale })))
  }

  write({ tab: index, key: name, lifetime: ms, method }, { query }) {
    void query[method](name, this.create(index, name, 'write'), { expiration: () => ms })
  }

  mutate({ tab: index, key: name, queues, optimistic }, { query }) {
    const id = this.create(index, name, 'write')
    const update = () => this.later(id)
    const options = { optimistic: optimistic ? () => 'guess' : undefined }
    this.callers.push(track(query.mutate(name, queues ? update : update(), options)))
  }

  async settle({ index, fails }) {
    if (this.waiting.length === 0) return
    const { resolve, reject, id } = pick(this.waiting, index)
    if (fails) reject(new Error('down'))
    else resolve(id)
    await flush()
  }

  deliver({ index }) {
    const link = pick(this.busyLinks(), index)
    if (!link) return
    const { message, clear = 0 } = link.queue.shift()
    const self = this.tabs[link.to]
    assert.notEqual(message.detail, 'guess')
    this.receiving = true
    self.channel.dispatchEvent(Object.assign(new Event('message'), { data: message }))
    this.receiving = false
    self.knownClears = Math.max(self.knownClears, clear)
  }

  busyLinks() {
    return this.links.filter(({ queue }) => queue.length > 0)
  }

  forget({ key: name }, { query }) {
    this.forgottenAt.set(name, Date.now())
    this.callers.push(track(query.forget(name)))
  }

  invalidate({ selector: selected }, { query }) {
    this.callers.push(track(query.invalidate(selected)))
  }

  abort({ selector: selected }, { query }) {
    query.abort(selected)
  }

  clear(_, self) {
    // Tabs share only a clock of milliseconds, so two clears within one have no order.
    vi.advanceTimersByTime(1)
    this.clearing = self.knownClears = ++this.clears
    this.callers.push(track(self.query.clear()))
    this.clearing = undefined
  }

  watch({ key: name }, { query, watchers }) {
    if (watchers.has(name)) return
    watchers.set(name, undefined)
    query.cell(name).value.subscribe((value) => watchers.set(name, value))
  }

  consume({ key: name }, { query }) {
    this.stops.push(createResource(query, name).value.subscribe(Boolean))
  }

  time({ ms }) {
    vi.advanceTimersByTime(ms)
  }

  /** The write that came after everything else on its key, if there is one. It must win. */
  lastWrite(name) {
    const records = this.history.filter((record) => record.name === name && record.stored)
    return records.find(
      (record) =>
        record.kind === 'write' &&
        record.informed &&
        record.clears === this.clears &&
        !(this.forgottenAt.get(name) >= record.stored) &&
        records.every((other) => other === record || timeOf(other) < record.stored),
    )
  }

  /** Whether a value predates an invalidation. An answer that outlived a `forget` counts from that. */
  isOutdated(name, id) {
    if (id === undefined) return false
    const time = Math.max(timeOf(this.history[id]), this.forgottenAt.get(name) ?? 0)
    return time < this.invalidatedAt.get(name)
  }

  async rest() {
    while (this.waiting.length + this.busyLinks().length > 0) {
      await this.settle({ index: 0 })
      this.deliver({ index: 0 })
    }
    vi.advanceTimersByTime(1)
    await flush()
    for (const { outcome } of this.callers) assert.notEqual(outcome, 'pending')
    for (const name of KEYS) {
      const id = this.tabs[0].query.peek(name)
      for (const { query, watchers } of this.tabs) {
        const cell = query.cell(name)
        assert.equal(query.peek(name), id, `the tabs disagree on "${name}"`)
        if (watchers.has(name)) assert.equal(watchers.get(name), id)
        assert(!cell.isRefetching.value && !cell.isMutating.value)
        if (this.isOutdated(name, id)) assert(cell.isExpired.value, 'an invalidation was lost')
      }
      if (id !== undefined) assert.equal(this.history[id].clears, this.clears)
      const winner = this.lastWrite(name)
      if (winner) assert.equal(this.history[id], winner, `the last write to "${name}" was lost`)
    }
  }
}

test('three tabs converge, in whatever order their messages arrive', { timeout: 0 }, () =>
  holds(fc.array(steps, { maxLength: 40, size: 'max' }), async (sequence) => {
    // A tab's random number breaks ties. Fixed ones make a failure repeat from its seed.
    let tabs = 0
    const random = vi.spyOn(Math, 'random').mockImplementation(() => ++tabs / 10)
    const world = new World()
    random.mockRestore()
    try {
      for (const next of sequence) await world[next.type](next, world.tabs[next.tab])
      await world.rest()
    } finally {
      for (const stop of world.stops) stop()
    }
  }),
)
