// @vitest-environment happy-dom
// What lib/react/internal/react-timing.ts assumes of React, tested without the library.
import { startTransition, Suspense, use, useReducer, useState } from 'react'
import { flushSync } from 'react-dom'
import { describe, expect, test, vi } from 'vitest'
import { deferred, flush } from '../support/async.ts'
import { Child, useRenderSpy } from './support/components.tsx'
import { createScreen, driveWith, isAtLeast, Slow, step } from './support/harness.tsx'

function Cell({ waits = {}, onRender }) {
  const [value, setValue] = useState(0)
  useRenderSpy(onRender, setValue)
  return <Child value={value} waits={waits} />
}

describe('React', () => {
  driveWith('scheduler')

  test('suspends a transition at its reducer while an async action is pending', async () => {
    const [spy, thrown] = [vi.fn(), vi.fn()]
    function Counter() {
      'use no memo'
      let state
      try {
        state = useReducer((count) => count + 1, 0)
      } catch (error) {
        thrown()
        throw error
      }
      useRenderSpy(spy, state[1])
      return state[0]
    }
    const screen = createScreen()
    const action = deferred()
    await screen.render(<Counter />)
    await step(() => startTransition(() => action.promise))
    await step(() => startTransition(spy.mock.lastCall[0]))
    expect([screen.text(), thrown.mock.calls.length > 0]).toEqual(['0', true])
    await step(() => action.resolve())
    await screen.shows('1')
  })

  test('takes a turn between any two tasks while it renders', async () => {
    const spy = vi.fn()
    function Part() {
      'use no memo'
      spy()
      return <Slow />
    }
    const screen = createScreen({ strict: false })
    startTransition(() => screen.draw([1, 2, 3, 4, 5, 6].map((key) => <Part key={key} />)))
    while (spy.mock.calls.length === 0) await flush()
    const before = spy.mock.calls.length
    for (let task = 0; task < 3; task++) await flush()
    expect(spy.mock.calls.length).toBeGreaterThan(before)
    expect(before).toBeLessThan(6)
  })

  test('lets three transitions pass a suspended one from 19.3, and none before', async () => {
    const [stuck, free] = [vi.fn(), vi.fn()]
    const screen = createScreen()
    await screen.render(
      <Suspense>
        <Cell waits={{ 1: deferred().promise }} onRender={stuck} />
        <Cell onRender={free} />
      </Suspense>,
    )
    await step(() => startTransition(() => stuck.mock.lastCall[0](1)))
    for (const n of [1, 2, 3]) await step(() => startTransition(() => free.mock.lastCall[0](n)))
    expect(screen.text()).toBe(isAtLeast(3) ? '03' : '00')
  })

  test('keeps a fallback up for at least 290 ms', async () => {
    const wait = deferred()
    const screen = createScreen()
    const Late = () => use(wait.promise)
    const since = performance.now()
    flushSync(() =>
      screen.draw(
        <Suspense fallback="loading">
          <Late />
        </Suspense>,
      ),
    )
    await step(() => wait.resolve('done'))
    await screen.shows('done')
    expect(performance.now() - since).toBeGreaterThanOrEqual(289)
  })

  test('renders siblings ahead in a retry, if a promise is thrown', async () => {
    const seen = new Set()
    const pending = deferred().promise
    function Row({ id }) {
      'use no memo'
      seen.add(id)
      throw pending
    }
    const rows = (
      <Suspense key="rows">
        {[1, 2].map((id) => (
          <Row key={id} id={id} />
        ))}
      </Suspense>
    )
    const screen = createScreen()
    flushSync(() => screen.draw([rows]))
    flushSync(() => screen.draw([rows, '!']))
    await vi.waitFor(() => expect([...seen]).toEqual([1, 2]), 5000)
  })

  test('renders for a click before its microtasks have run out', async () => {
    function Button() {
      const [count, setCount] = useState(0)
      return <button onClick={() => setCount(1)}>{count}</button>
    }
    const screen = createScreen()
    await screen.render(<Button />)
    screen.container.querySelector('button').click()
    await Promise.resolve()
    expect(screen.text()).toBe('1')
  })
})
