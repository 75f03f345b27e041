import assert from 'node:assert/strict'
import { createQuery } from 'cellquery'
import { createResource } from 'cellquery/signals'
import fc from 'fast-check'
import { test, vi } from 'vitest'
import { deferred, flush } from '../support/async.ts'
import { flag, holds, pick, step } from './support.ts'

// Three tabs show one record of a server, through a channel that clones as a real one does.

class Row {
  constructor(version) {
    this.version = version
  }

  describe() {}
}

const FORMS = {
  plain: (version) => ({ form: 'plain', row: { version } }),
  instance: (version) => ({ form: 'instance', row: new Row(version) }),
  proxy: (version) => ({ form: 'proxy', row: new Proxy({ version }, {}) }),
}

const TABS = [0, 1, 2]
const tab = fc.constantFrom(...TABS)
const form = fc.constantFrom(...Object.keys(FORMS))
const steps = fc.oneof(
  step(3, 'toggle', { tab }),
  step(3, 'write', { tab, form, method: fc.constantFrom('mutate', 'hydrate') }),
  step(2, 'invalidate', { tab }),
  step(1, 'refetch', { tab }),
  step(4, 'answer', { index: fc.nat(3), form }),
  step(6, 'deliver', { index: fc.nat(5) }),
)

class World {
  version = 0
  requests = []
  links = TABS.flatMap((from) =>
    TABS.filter((to) => to !== from).map((to) => ({ from, to, queue: [] })),
  )
  tabs = TABS.map((index) => this.open(index))

  open(index) {
    const channel = new EventTarget()
    channel.postMessage = (message) => {
      for (const { from, queue } of this.links) {
        if (from === index) queue.push(structuredClone(message))
      }
    }
    const fetcher = () => {
      const request = { ...deferred(), version: this.version }
      this.requests.push(request)
      return request.promise
    }
    const query = createQuery({ broadcast: channel, fetcher, expiration: () => Infinity })
    query.subscribeBroadcast()
    return { query, channel }
  }

  toggle(_, self) {
    const { query, stop } = self
    stop?.()
    self.stop = stop ? undefined : createResource(query, 'k').value.subscribe(Boolean)
  }

  write({ form: name, method }, { query }) {
    void query[method]('k', FORMS[name](++this.version), { expiration: () => Infinity })
  }

  invalidate(_, { query }) {
    this.version++
    void query.invalidate('k')
  }

  refetch(_, { query }) {
    void query.query('k', { fresh: true })
  }

  answer({ index, form: name }) {
    const request = pick(this.requests, index)
    request?.resolve(FORMS[name](request.version))
  }

  busyLinks() {
    return this.links.filter(({ queue }) => queue.length > 0)
  }

  deliver({ index }) {
    const link = pick(this.busyLinks(), index)
    const message = link && Object.assign(new Event('message'), { data: link.queue.shift() })
    if (message) this.tabs[link.to].channel.dispatchEvent(message)
  }

  async take(next) {
    vi.advanceTimersByTime(1)
    this[next.type](next, this.tabs[next.tab])
    await flush()
    for (const { query } of this.tabs) {
      const value = query.peek('k')
      assert(value?.form !== 'instance' || value.row instanceof Row, 'a value lost its methods')
    }
  }

  async rest(name) {
    for (let turn = 0; this.requests.length + this.busyLinks().length > 0; turn++) {
      assert(turn < 300, 'the tabs make each other refetch for ever')
      await this.take({ type: 'answer', index: 0, form: name })
      await this.take({ type: 'deliver', index: 0 })
    }
    for (const { query, stop } of this.tabs) {
      // A tab that shows nothing may keep an older value, so long as it knows to fetch another.
      if (!stop && query.cell('k').isExpired.value) continue
      assert.equal(query.peek('k')?.row.version, this.version, 'a tab was left behind')
    }
  }
}

test('tabs catch up with each other, whatever their values are made of', { timeout: 0 }, () =>
  holds(
    fc.tuple(fc.array(steps, { maxLength: 20, size: 'max' }), form, flag),
    async ([sequence, lastForm, startsActive]) => {
      // A tab's random number breaks ties. Fixed ones make a failure repeat from its seed.
      let tabs = 0
      const random = vi.spyOn(Math, 'random').mockImplementation(() => ++tabs / 10)
      const world = new World()
      try {
        if (startsActive) for (const one of TABS) await world.take({ type: 'toggle', tab: one })
        for (const next of sequence) await world.take(next)
        await world.rest(lastForm)
      } finally {
        random.mockRestore()
        for (const { stop } of world.tabs) stop?.()
      }
    },
  ),
)
