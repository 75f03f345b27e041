import assert from 'node:assert/strict'
import { createQuery } from 'cellquery'
import { createResource } from 'cellquery/signals'
import fc from 'fast-check'
import { test, vi } from 'vitest'
import { flush } from '../support/async.ts'
import { flag, holds, pick, step, track } from './support.ts'

// Requests here take time on a fake clock, and the rules are about what must happen, or stop, in the end.

async function pass(milliseconds) {
  await flush()
  for (let left = milliseconds; left > 0; left -= 10) {
    vi.advanceTimersByTime(10)
    await flush()
  }
}

const after = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds))

const stream = fc.record({
  latency: fc.constantFrom(10, 30, 100),
  isCached: flag,
  bursts: fc.array(
    fc.record({ gap: fc.constantFrom(0, 10, 20, 60), size: fc.nat(2), reads: flag }),
    { maxLength: 20, size: 'max' },
  ),
})

test('however invalidations come, data keeps moving and ends up current', { timeout: 0 }, () =>
  holds(stream, async ({ latency, isCached, bursts }) => {
    /** When the server got each of its versions. */
    const madeAt = [Date.now()]
    const fetcher = vi.fn(() => {
      const version = madeAt.length - 1
      // The first change of a burst starts the request, and the server has them all when it arrives.
      const seen = Promise.resolve().then(() => Math.max(version, madeAt.length - 1))
      return after(latency).then(() => seen)
    })
    const query = createQuery({ fetcher, expiration: () => Infinity })
    if (isCached) query.hydrate('k', 0)
    const { value } = createResource(query, 'k')
    const stop = value.subscribe(Boolean)
    const waits = []

    // One request may be replaced, and another left to finish, before the one that has a change.
    const due = () => madeAt.findLastIndex((time) => time + 3 * latency <= Date.now())
    const check = () => assert((value.peek() ?? -1) >= due(), 'the data is kept away')

    try {
      for (const { gap, size, reads } of bursts) {
        await pass(gap)
        check()
        const before = fetcher.mock.calls.length
        for (let count = 0; count <= size; count++) {
          const version = madeAt.push(Date.now()) - 1
          const done = query.invalidate('k').then(() => value.peek())
          waits.push([track(done), version])
        }
        assert(fetcher.mock.calls.length <= before + 1, 'a burst cost several requests')
        if (reads) waits.push([track(query.query('k', { stale: false })), madeAt.length - 1])
      }
      await pass(2 * latency)
      assert.equal(value.peek(), madeAt.length - 1)
      assert(!query.cell('k').isExpired.value && !query.cell('k').isRefetching.value)
      for (const [{ outcome }, version] of waits) {
        assert(outcome.value >= version, 'a caller got an answer from before an invalidation')
      }
    } finally {
      stop()
    }
  }),
)

const index = fc.nat(2)
const retrySteps = fc.oneof(
  step(3, 'mount'),
  step(3, 'unmount', { index }),
  step(2, 'call', { fresh: flag }),
  step(2, 'cancel', { index }),
  step(1, 'refetch', { index }),
  step(3, 'invalidate'),
  step(4, 'time', { ms: fc.constantFrom(0, 10, 20, 30) }),
)

/** A key whose server is down, and whose readers would retry for ever. */
class Outage {
  isDown = true
  attempts = 0
  tokens = 0
  consumers = []
  callers = []
  /** The promises that must settle once everyone has left. */
  others = []
  /** The signals of the requests that have made an attempt. */
  tried = new WeakSet()
  /** Collected, since what a fetcher throws is only another failure. */
  outdatedTokens = []
  query = createQuery({ fetcher: this.sending(), retry: () => true, retryDelay: 10 })

  sending(token) {
    return async (_, { signal }) => {
      this.attempts++
      const latest = this.consumers.at(-1)?.token
      if (this.tried.has(signal) && latest && token !== latest) this.outdatedTokens.push(token)
      this.tried.add(signal)
      await after(10)
      if (this.isDown) throw new Error('down')
      return 'up'
    }
  }

  mount() {
    const token = ++this.tokens
    const resource = createResource(this.query, 'k', { fetcher: this.sending(token) })
    const consumer = { token, resource }
    this.consumers.push(consumer)
    consumer.stop = resource.value.subscribe(Boolean)
  }

  unmount({ index: at }) {
    pick(this.consumers, at)?.stop()
  }

  call({ fresh }) {
    const controller = new AbortController()
    const caller = track(this.query.query('k', { fresh, signal: controller.signal }))
    this.callers.push({ caller, controller })
  }

  cancel({ index: at }) {
    const { caller, controller } = pick(this.callers, at) ?? {}
    controller?.abort()
    if (caller) this.others.push(caller)
  }

  refetch({ index: at }) {
    const consumer = pick([...this.consumers], at)
    if (consumer) this.others.push(track(consumer.resource.refetch()))
  }

  invalidate() {
    this.others.push(track(this.query.invalidate('k')))
  }

  time({ ms }) {
    return pass(ms)
  }

  async recover() {
    this.isDown = false
    await pass(40)
    for (const { caller } of this.callers) assert.deepEqual(caller.outcome, { value: 'up' })
  }

  async leave() {
    while (this.consumers.length > 0) this.unmount({ index: 0 })
    while (this.callers.length > 0) this.cancel({ index: 0 })
    const before = this.attempts
    await pass(60)
    assert(this.attempts <= before + 1, 'retries went on with nobody waiting')
    assert.equal(this.query.cell('k').isRefetching.value, false)
    for (const { outcome } of this.others) assert.notEqual(outcome, 'pending')
  }
}

test('retries use the latest options, and last while somebody waits', { timeout: 0 }, () =>
  holds(
    fc.tuple(fc.array(retrySteps, { maxLength: 20, size: 'max' }), flag),
    async ([sequence, recovers]) => {
      const outage = new Outage()
      try {
        for (const next of sequence) await outage[next.type](next)
        if (recovers) await outage.recover()
      } finally {
        await outage.leave()
      }
      assert.deepEqual(outage.outdatedTokens, [])
    },
  ),
)
