// @vitest-environment happy-dom
// Random writes, state changes, transitions, actions, mounts and suspending children, held to two
// rules: a render sees the cache as it is, and the screen keeps up.
import { batch } from '@preact/signals-core'
import {
  useInfiniteQuery,
  useQueries,
  useQuery,
  useQuerySelector,
  useQueryState,
} from 'cellquery/react'
import fc from 'fast-check'
import { memo, startTransition, use, useState } from 'react'
import { flushSync } from 'react-dom'
import { describe, expect, test, vi } from 'vitest'
import { deferred, flush } from '../support/async.ts'
import { runs } from '../support/long.ts'
import { useRenderSpy } from './support/components.tsx'
import { driveWith, forever, setup, Slow, step } from './support/harness.tsx'

const numRuns = runs(15, 300)
const seed = Number(process.env.CELLQUERY_SEED ?? 1)

const hooks = [
  (key) => useQuery(key).data,
  (key) => useQueryState(key).data,
  (key) => useQuerySelector(key, Number),
  (key) => useQueries([key])[0],
  (key) => useInfiniteQuery(key, { next: () => null }).pages[0],
  (key) => useQuery(key, { transition: false }).data,
]

/** `a` and `b` are always written in one batch. Only the children of `s` suspend. */
const KEYS = ['a', 'b', 'c', 's']

/** React warns of a component that has suspended and then ends without `use`. */
const READY = Object.assign(Promise.resolve(), { status: 'fulfilled' })

function Child({ wait = READY }) {
  use(wait)
  return null
}

/** `least` is state, set to a value that has been written: the data can never be less than that. */
const Reader = memo(function Reader({ id, hook, isSlow, world, index }) {
  'use no memo'
  const [least, setLeast] = useState(0)
  useRenderSpy((set) => (world.setters[index] = set), setLeast)
  const value = Number(hooks[hook](id))
  if (value < least && id !== 's') world.faults.push(`${id} is ${value} beside state ${least}`)
  return (
    <p>
      {`${id}${value} `}
      {isSlow && <Slow key={value} />}
      {id === 's' && <Child wait={world.waits.get(value)?.promise} />}
    </p>
  )
})

const reader = fc.record({
  id: fc.constantFrom(...KEYS),
  hook: fc.nat(hooks.length - 1),
  isSlow: fc.nat(5).map((n) => n === 0),
})
const command = fc.record({
  kind: fc.constantFrom('ab', 'ab', 'c', 'c', 'suspend', 'resume', 'state', 'mount', 'action'),
  how: fc.constantFrom('plain', 'plain', 'transition', 'flushSync'),
  pause: fc.constantFrom('go on', 'microtask', 'task', 'idle'),
  reader,
  target: fc.nat(9),
})

async function run(initial, commands) {
  const app = setup(forever, { strict: false })
  const world = { setters: [], faults: [], waits: new Map() }
  const cache = { a: 0, b: 0, c: 0, s: 0 }
  const readers = [...initial]
  const actions = []
  const ui = () => readers.map((one, at) => <Reader key={at} index={at} world={world} {...one} />)
  const write = (key) => app.query.mutate(key, ++cache[key], forever)
  const valuesOf = (text, keys) => [...new Set(text.match(new RegExp(`(?<=[${keys}])\\d+`, 'g')))]
  app.query.hydrate(KEYS, 0, forever)
  await app.render(ui())

  const kinds = {
    ab: () => batch(() => [write('a'), write('b')]),
    c: () => write('c'),
    suspend: () => (world.waits.set(cache.s + 1, deferred()), write('s')),
    resume: () => world.waits.forEach((wait) => wait.resolve()),
    state: ({ target }) => world.setters[target]?.(cache[readers[target].id]),
    mount: (one) => (readers.push(one.reader), app.draw(ui())),
    action: () => (actions.push(deferred()), startTransition(() => actions.at(-1).promise)),
  }
  const hows = { plain: (action) => action(), transition: startTransition, flushSync }
  /** Whatever is pending or suspended, the keys that have no part in it get to the screen. */
  const keepsUp = (keys) =>
    vi.waitFor(
      () => {
        for (const key of keys) {
          for (const value of valuesOf(app.text(), key)) expect(key + value).toBe(key + cache[key])
        }
      },
      { interval: 2, timeout: 4000 },
    )

  try {
    for (const one of commands) {
      // Changes that reach React together show together, so one that may suspend is made apart.
      const mayWait = one.kind === 'mount' && one.how === 'transition' && world.waits.size > 0
      const isApart = one.kind === 'suspend' || mayWait
      if (isApart) await step(undefined, keepsUp('abc'))
      hows[one.how](() => void kinds[one.kind](one))
      if (isApart || one.pause === 'idle') await step(undefined, keepsUp('abc'))
      else if (one.pause === 'task') await flush()
      else if (one.pause === 'microtask') await Promise.resolve()
    }
    await keepsUp('abc')
  } finally {
    await step(() => [...actions, ...world.waits.values()].forEach((one) => one.resolve()))
  }
  await keepsUp(KEYS)
  await vi.waitFor(() => expect(app.text().match(/ /g)).toHaveLength(readers.length), 4000)

  expect(world.faults).toEqual([])
  for (const keys of ['ab', 'c', 's']) {
    expect(app.painted.filter((text) => valuesOf(text, keys).length > 1)).toEqual([])
  }
  await app.render(null)
}

describe('random sequences', () => {
  driveWith('scheduler')

  test('paint one value for a key or a batch, none older than the state, and keep up', async () => {
    const readers = fc.array(reader, { minLength: 3, maxLength: 7 })
    const commands = fc.array(command, { minLength: 6, maxLength: 16 })
    await fc.assert(fc.asyncProperty(readers, commands, run), { numRuns, seed, endOnFailure: true })
  }, 600_000)
})
