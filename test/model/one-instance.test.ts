import assert from 'node:assert/strict'
import { effect } from '@preact/signals-core'
import { createQuery } from 'cellquery'
import { createResource } from 'cellquery/signals'
import fc from 'fast-check'
import { test, vi } from 'vitest'
import { deferred, flush } from '../support/async.ts'
import { KeyModel } from './model.ts'
import { flag, holds, key, KEYS, lifetime, pick, selector, step, track } from './support.ts'

const rarely = fc.constantFrom(false, false, false, true)
const steps = fc.oneof(
  step(6, 'query', {
    key,
    lifetime,
    fresh: rarely,
    stale: flag,
    removeOnError: rarely,
    cancellable: rarely,
    tags: fc.constantFrom(undefined, ['read']),
  }),
  step(1, 'cancel', { index: fc.nat(3) }),
  step(2, 'write', { key, lifetime, method: fc.constantFrom('mutate', 'hydrate') }),
  step(5, 'mutate', {
    key,
    lifetime,
    form: fc.constantFrom('promise', 'function', 'async function', 'async function'),
    optimistic: flag,
    invalidates: rarely,
  }),
  // Without `wait`, the next step comes between a promise settling and the cache hearing of it.
  step(9, 'settle', { index: fc.nat(4), fails: rarely, wait: flag }),
  step(1, 'forget', { selector }),
  step(2, 'invalidate', { selector }),
  step(2, 'invalidateTag', { tag: fc.constantFrom('read', 'shown') }),
  step(2, 'wait'),
  step(1, 'abort', { selector }),
  step(1, 'clear'),
  step(1, 'watch', { key }),
  step(1, 'consume', { key }),
  step(2, 'time', { ms: fc.constantFrom(0, 1, 10, 50, 3000) }),
)

const scenario = fc.record({
  limits: fc.record({
    gcTime: fc.constantFrom(Infinity, 0, 20),
    maxEntries: fc.constantFrom(Infinity, 1, 2),
  }),
  steps: fc.array(steps, { maxLength: 40, size: 'max' }),
})

/** A real instance and the model, side by side. Each method named after a step applies it to both. */
class World {
  models = new Map(KEYS.map((name) => [name, new KeyModel((action) => this.arriving.push(action))]))
  requests = new Map(KEYS.map((name) => [name, []]))
  /** Promises that the cache waits for, and those that have settled unheard. */
  waiting = []
  arriving = []
  callers = []
  chores = []
  cancels = []
  evicted = []
  watchers = new Map()
  consumers = new Map()
  count = 0

  constructor(limits) {
    this.limits = limits
    this.real = createQuery({ ...limits, fetcher: (name, { signal }) => this.fetch(name, signal) })
    this.real.subscribeAll((name, event) => event === 'evicted' && this.evicted.push(name))
    // Cells, because `peek` would count as a use and so hold off eviction.
    this.cells = new Map(KEYS.map((name) => [name, this.real.cell(name)]))
  }

  later(value, arrive) {
    const gate = deferred()
    this.waiting.push({ ...gate, value, arrive })
    return gate.promise
  }

  fetch(name, signal) {
    const number = this.requests.get(name).push(signal) - 1
    const value = `answer ${name}${number}`
    return this.later(value, (ok) => this.models.get(name).answer(number, value, ok))
  }

  caller(promise) {
    const caller = Object.assign(track(promise), { expected: 'pending' })
    this.callers.push(caller)
    return caller
  }

  each(selected, action) {
    for (const name of [selected ?? KEYS].flat()) action(this.models.get(name))
  }

  query(options) {
    const { key: name, fresh, stale, removeOnError, cancellable, tags } = options
    const controller = cancellable ? new AbortController() : undefined
    const expiration = () => options.lifetime
    const signal = controller?.signal
    const caller = this.caller(
      this.real.query(name, { fresh, stale, removeOnError, expiration, signal, tags }),
    )
    this.models.get(name).query(caller, options)
    if (controller) this.cancels.push({ controller, caller, name })
  }

  async cancel({ index }) {
    await this.wait()
    if (this.cancels.length === 0) return
    const { controller, caller, name } = pick(this.cancels, index)
    controller.abort()
    this.models.get(name).leave(caller)
  }

  write({ key: name, lifetime: ms, method }) {
    const value = `write ${this.count++}`
    void this.real[method](name, value, ms ? { expiration: () => ms } : undefined)
    this.models.get(name).write(value, ms)
  }

  mutate({ key: name, lifetime: ms, form, optimistic, invalidates }) {
    const id = this.count++
    const model = this.models.get(name)
    const compute = (previous = '') => `${previous} +${id}`
    const guess = optimistic ? (current = '') => `${current} ?${id}` : undefined
    const [queues, async] = [form !== 'promise', form !== 'function']
    const mutation = { compute, guess, invalidates, lifetime: ms, queues, async }
    const update = async
      ? (previous) => this.later(compute(previous), (ok) => model.finish(mutation, ok))
      : compute
    mutation.caller = this.caller(
      this.real.mutate(name, queues ? update : update(), {
        optimistic: guess,
        expiration: () => ms,
        invalidate: invalidates ? name : undefined,
      }),
    )
    model.mutate(mutation)
  }

  settle({ index, fails, wait }) {
    if (this.waiting.length === 0) return undefined
    const { resolve, reject, value, arrive } = pick(this.waiting, index)
    if (fails) reject(new Error(value))
    else resolve(value)
    this.arriving.push(() => arrive(!fails))
    return wait ? this.wait() : undefined
  }

  async wait() {
    await flush()
    while (this.arriving.length > 0) this.arriving.shift()()
    this.check()
  }

  forget({ selector: selected }) {
    this.chores.push(track(this.real.forget(selected)))
    this.each(selected, (model) => model.forget())
  }

  invalidate({ selector: selected }) {
    this.chores.push(track(this.real.invalidate(selected)))
    this.each(selected, (model) => model.invalidate())
  }

  /** A key must match while a reader's tag is on it, and may match for longer. */
  invalidateTag({ tag }) {
    const matched = []
    const stop = this.real.subscribeAll(
      (name, event) => event === 'invalidated' && matched.push(name),
    )
    this.chores.push(track(this.real.invalidate({ tags: [tag] })))
    stop()
    for (const [name, model] of this.models) {
      const isTagged = tag === 'shown' ? model.active : model.tags.has(tag) && model.value
      assert(!isTagged || matched.includes(name), `the tag "${tag}" missed "${name}"`)
    }
    this.each(matched, (model) => model.invalidate())
  }

  abort({ selector: selected }) {
    this.real.abort(selected)
    this.each(selected, (model) => model.abort())
  }

  clear() {
    this.chores.push(track(this.real.clear()))
    this.each(KEYS, (model) => model.clear())
  }

  watch({ key: name }) {
    const model = this.models.get(name)
    model.watched = !model.watched
    if (!model.watched) return this.watchers.get(name).stop()
    const { value, isExpired } = this.cells.get(name)
    const watcher = {}
    watcher.stop = effect(() => void (watcher.seen = [value.value, isExpired.value]))
    this.watchers.set(name, watcher)
  }

  consume({ key: name }) {
    const model = this.models.get(name)
    model.active = !model.active
    if (!model.active) return this.consumers.get(name)()
    const resource = createResource(this.real, name, { tags: ['shown'] })
    this.consumers.set(name, resource.value.subscribe(Boolean))
    model.activate(this.requests.get(name).length > model.requests)
  }

  async time({ ms }) {
    await this.wait()
    vi.advanceTimersByTime(ms)
  }

  /** The moment of an eviction is the cache's choice, so the model checks that it was allowed. */
  acceptEvictions() {
    const { gcTime, maxEntries } = this.limits
    const held = [...this.models.values()].filter((model) => model.value || model.failed)
    for (const name of this.evicted.splice(0)) {
      const model = this.models.get(name)
      const aged = Math.max(model.usedAt, model.expiresAt) + gcTime <= Date.now()
      assert(model.idle && (aged || held.length > maxEntries), 'a key was evicted too soon')
      model.forget()
    }
    for (const [name, model] of this.models) {
      const mayGo = model.idle && !model.value && (gcTime < Infinity || held.length > maxEntries)
      if (mayGo) model.tags.clear()
      if (mayGo && !this.cells.get(name).error.value) model.failed = false
    }
  }

  check() {
    this.acceptEvictions()
    for (const [name, model] of this.models) {
      const cell = this.cells.get(name)
      const signals = this.requests.get(name)
      const same = (what, actual, expected) =>
        actual === expected || assert.fail(`${what} of "${name}" is ${actual}, not ${expected}`)
      same('the visible value', cell.value.value, model.visible)
      same('hasValue', cell.hasValue.value, model.visible !== undefined)
      same('the error', !!cell.error.value, model.failed)
      same('isRefetching', cell.isRefetching.value, !!model.request)
      same('isMutating', cell.isMutating.value, model.mutations.length > 0)
      same('the count of requests', signals.length, model.requests)
      if (model.request) same('the live signal', signals.at(-1).aborted, false)
      if (model.watched) {
        const [value, expired] = this.watchers.get(name).seen
        same('the watched value', value, model.visible)
        same('the watched isExpired', expired, model.expired)
      }
      same('isExpired', cell.isExpired.value, model.expired)
    }
  }

  async rest() {
    await this.wait()
    while (this.waiting.length > 0) await this.settle({ index: 0, wait: true })
    await this.time({ ms: 1 })
    await this.wait()
    for (const { outcome } of [...this.callers, ...this.chores]) assert.notEqual(outcome, 'pending')
    for (const { outcome, expected } of this.callers) assert.deepEqual(outcome, expected)
    for (const cell of this.cells.values())
      assert(!cell.isRefetching.value && !cell.isMutating.value)
  }
}

test('any order of calls, answers and time does what the model does', { timeout: 0 }, () =>
  holds(scenario, async ({ limits, steps: sequence }) => {
    const world = new World(limits)
    try {
      for (const next of sequence) {
        const waiting = world[next.type](next)
        if (waiting) await waiting
        world.check()
      }
      await world.rest()
    } finally {
      for (const stop of world.consumers.values()) stop()
    }
  }),
)
