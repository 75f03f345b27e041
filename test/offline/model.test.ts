// Three tabs write while storage calls, messages and requests land in a random order. Each sequence
// is run once whole, and then once for each of its steps, with a crash at that step.
// The quick run takes a sample of the steps.
import assert from 'node:assert/strict'
import fc from 'fast-check'
import { test, vi } from 'vitest'
import { deferred, flush } from '../support/async.ts'
import { isLong, runs } from '../support/long.ts'
import { createBrowser, httpError, networkError, openTab, useFakeClock } from './support.ts'

useFakeClock()

const slot = fc.nat(2)
const action = (weight, type, fields) => ({
  weight,
  arbitrary: fc.record({ type: fc.constant(type), ...fields }),
})
const scenario = fc.record({
  actions: fc.array(
    fc.oneof(
      action(8, 'write', {
        slot,
        scope: fc.constantFrom(undefined, undefined, 'x'),
        fate: fc.constantFrom('saved', 'saved', 'refused', 'request lost', 'answer lost', '401'),
      }),
      action(1, 'reload', { slot }),
      action(1, 'toggle connection'),
      action(1, 'wait'),
    ),
    { minLength: 3, maxLength: 6 },
  ),
  choices: fc.array(fc.nat(1000), { minLength: 31, maxLength: 31 }),
})

/** Runs a scenario, and checks it. Returns how many steps it took. */
async function run({ actions, choices }, platform, crashAt) {
  vi.clearAllTimers()
  // Ids and back-off are random, and a failure must come again with its seed.
  let state = choices[0] + 1
  const random = () => (state = (state * 48_271) % 2_147_483_647) / 2_147_483_647
  vi.spyOn(Math, 'random').mockImplementation(random)
  vi.stubGlobal('crypto', undefined)
  const browser = createBrowser(platform)
  /** What may happen next. Of the events in one `line`, only the oldest may. */
  let events = []
  const happen = (tab, line) => {
    const { promise, resolve } = deferred()
    events.push({ tab, line, resolve })
    return promise
  }
  browser.carry = (deliver, from, to) => events.push({ tab: to.tab, line: from, resolve: deliver })

  const writes = []
  const stored = new Set()
  const applied = new Map()
  const faults = []
  const sending = new Set()

  async function send(tab, { number, scope }, key) {
    if (tab.isClosed) throw networkError()
    const write = writes[number]
    if (!stored.has(key)) faults.push(`${number} was sent before it was stored`)
    if ((write.key ??= key) !== key) faults.push(`${number} has two keys`)
    const others = [...sending].filter((other) => !other.tab.isClosed && other.scope === scope)
    if (platform.hasLocks && others.length > 0) faults.push(`${number} was sent out of turn`)
    const request = { tab, scope }
    sending.add(request)
    try {
      // The request reaches the server even if its tab closes meanwhile.
      await happen({ ...tab, original: tab })
      const { fate } = write
      if (fate === 'refused') throw httpError(422)
      write.fate = 'saved'
      if (fate === '401') throw httpError(401)
      if (fate === 'request lost') throw networkError()
      if (!applied.has(key)) applied.set(key, number)
      await happen(tab)
      if (fate === 'answer lost') throw networkError()
      return `saved ${number}`
    } finally {
      sending.delete(request)
    }
  }

  function open() {
    let tab
    const disk = (act) => async (name, text) => {
      await happen(tab, tab)
      const result = act(name, text)
      await happen(tab)
      return result
    }
    const storage = {
      keys: disk(() => [...browser.disk.keys()].reverse()),
      getItem: disk((name) => browser.disk.get(name)),
      removeItem: disk((name) => browser.disk.delete(name)),
      setItem: disk((name, text) => {
        stored.add(name.split('#cq:')[1])
        browser.disk.set(name, text)
      }),
    }
    const definition = {
      send: (args, { idempotencyKey }) => send(tab, args, idempotencyKey),
      scope: ({ scope }) => scope,
      optimistic: (edit, { number }) => edit('list', (list) => [...list, number]),
    }
    // A closed tab's storage answers at once and does nothing, so that its lock is freed.
    for (const [name, call] of Object.entries(storage)) {
      storage[name] = (...args) =>
        tab.isClosed ? [] : Promise.race([call(...args), tab.closed.promise])
    }
    tab = openTab(browser, { storage, definition, isUnmanaged: true })
    return Object.assign(tab, { closed: deferred() })
  }

  const tabs = [open(), open(), open()]
  const firstTabs = [...tabs]
  function close(tab) {
    tab.close()
    tab.closed.resolve([])
    events = events.filter((event) => event.tab !== tab)
  }
  function reload(index) {
    close(tabs[index])
    tabs[index] = open()
  }

  function act({ type, slot: index, scope, fate }) {
    if (type === 'reload') reload(index)
    else if (type === 'wait') vi.advanceTimersByTime(1000)
    else if (type === 'toggle connection') browser.setOnline(!navigator.onLine)
    else {
      const tab = tabs[index]
      const write = { number: writes.length, index, scope, fate, tab }
      writes.push(write)
      tab.add({ number: write.number, scope }).then(
        (result) => (write.outcome = result),
        (error) => (write.outcome = error.status ?? error.name),
      )
      write.id = tab.outbox.pending.value.at(-1).id
    }
  }

  let steps = 0
  let turn = 0
  const choose = (count) => choices[turn++ % choices.length] % count
  async function step() {
    events = events.filter(({ tab }) => !tab.isClosed)
    const { line, ...chosen } = events[choose(events.length)] ?? {}
    const index = events.findIndex((one) =>
      line ? one.line === line : one.resolve === chosen.resolve,
    )
    if (index < 0) return
    const [event] = events.splice(index, 1)
    event.resolve()
    await flush()
    const victim = tabs.indexOf(event.tab.original ?? event.tab)
    if (steps++ === crashAt && victim >= 0) reload(victim)
    await flush()
  }
  async function settle() {
    await flush()
    while (events.length > 0) await step()
  }

  for (const next of actions) {
    // Waiting with a storage call open for five seconds in all would be a timeout.
    if (next.type === 'wait') await settle()
    act(next)
    await flush()
    for (let count = choose(12); count > 0; count--) await step()
  }
  browser.setOnline(true)
  await settle()
  for (let round = 0; round < 30; round++) {
    if (round > 0 && tabs.every((tab) => tab.pending().length === 0)) break
    vi.advanceTimersByTime(2000)
    await settle()
    // The app signs in again after a 401.
    for (const { onError, outbox } of tabs) {
      if (onError.mock.calls.some(([error]) => error.status === 401))
        outbox.retry('no failed write')
      onError.mockClear()
    }
    await settle()
  }

  const order = [...applied.values()]
  const sorted = (numbers) => [...numbers].sort((a, b) => a - b)
  const kept = writes.filter(({ id }) => stored.has(id))
  const numbersOf = (list) => list.map(({ number }) => number)
  const refused = numbersOf(kept.filter(({ fate }) => fate === 'refused'))
  const accepted = numbersOf(kept.filter(({ fate }) => fate !== 'refused'))
  assert.deepEqual(faults, [])
  assert.deepEqual(sorted(order), accepted, 'each stored write takes effect once')
  for (const { index, scope, tab, number, fate, outcome } of writes) {
    const own = order.filter((one) => writes[one].index === index && writes[one].scope === scope)
    assert.deepEqual(own, sorted(own), 'in the order of its tab')
    if (tab.isClosed) continue
    assert.equal(outcome, fate === 'refused' ? 422 : `saved ${number}`, 'its caller is told')
  }
  for (const tab of tabs) {
    assert.deepEqual(tab.pending(), [])
    const failed = tab.failed().map(({ number }) => number)
    if (platform.hasChannels) assert.deepEqual(sorted(failed), refused)
    if (platform.hasChannels && firstTabs.includes(tab)) {
      assert.deepEqual(sorted(tab.shown()), sorted(order), 'each tab has each edit once')
    }
  }
  assert.equal(browser.disk.size, refused.length)
  tabs.forEach(close)
  await flush()
  return steps
}

test.each([
  { hasLocks: true, hasChannels: true },
  { hasLocks: false, hasChannels: true },
  { hasLocks: false, hasChannels: false },
])('no crash loses, repeats or reorders a write: %o', { timeout: 3_600_000 }, async (platform) => {
  const reported = []
  vi.stubGlobal('reportError', (error) => reported.push(error))
  await fc.assert(
    fc.asyncProperty(scenario, async (input) => {
      const steps = await run(input, platform)
      for (let crashAt = 0; crashAt < steps; crashAt += isLong ? 1 : 13)
        await run(input, platform, crashAt)
      assert.deepEqual(reported, [])
    }),
    { numRuns: runs(2, 10), seed: Number(process.env.CELLQUERY_SEED ?? 1), endOnFailure: true },
  )
})
