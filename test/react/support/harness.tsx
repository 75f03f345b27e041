import { createQuery } from 'cellquery'
import { QueryProvider } from 'cellquery/react'
import { act, Component, Profiler, StrictMode, Suspense, version } from 'react'
import { createRoot } from 'react-dom/client'
import { unstable_IdlePriority, unstable_scheduleCallback } from 'scheduler'
import { afterEach, beforeEach, describe, expect, onTestFinished, vi } from 'vitest'
import { flush, manualFetcher } from '../../support/async.ts'

/** Whether the React under test is this minor version of 19, or later. */
export const isAtLeast = (minor) => Number(version.split('.')[1]) >= minor

/** Options for a value that stays fresh, and for one that is expired on arrival. */
export const forever = { expiration: () => Infinity }
export const never = { expiration: () => 0 }

const clock = performance

/** Runs `action`, awaits `until`, and lets React do all the work that it can do without waiting. */
export async function step(action = () => {}, until) {
  const run = async () => {
    action()
    await until
  }
  if (globalThis.IS_REACT_ACT_ENVIRONMENT) return act(run)
  await run()
  for (let round = 0; round < 3; round++) {
    await flush()
    await new Promise((resolve) => unstable_scheduleCallback(unstable_IdlePriority, resolve))
  }
  // The hooks take short turns in a row to mean that React is idle. A busy machine delays those.
  for (let short = 0, turns = 0; short < 4 && turns < 100; turns++) {
    const since = clock.now()
    await flush()
    short = clock.now() - since < 2 ? short + 1 : 0
  }
}

/** Chooses who drives React in this suite, and fails any test that logs an error. */
export function driveWith(driver) {
  let logged
  beforeEach(() => {
    globalThis.IS_REACT_ACT_ENVIRONMENT = driver === 'act'
    logged = []
    vi.spyOn(console, 'error').mockImplementation((...args) => logged.push(args))
    onTestFinished(() => expect(logged).toEqual([]))
  })
  afterEach(() => void vi.useRealTimers())
}

/** Declares a suite twice: under `act`, and under React's real scheduler. */
export function describeBoth(name, suite) {
  describe.each(['act', 'scheduler'])(`${name} (%s)`, (driver) => {
    driveWith(driver)
    suite(driver)
  })
}

/** Shows `error:<message>` and a button that resets it. */
export class Boundary extends Component {
  state = { error: undefined }
  static getDerivedStateFromError = (error) => ({ error })
  render() {
    const { error } = this.state
    if (!error) return this.props.children
    return (
      <button onClick={() => this.setState({ error: undefined })}>error:{error.message}</button>
    )
  }
}

/** Blocks for long enough that React yields after it. */
export function Slow() {
  const until = performance.now() + 6
  while (performance.now() < until);
  return null
}

function visibleText(node) {
  if (node.nodeType === Node.TEXT_NODE) return node.data
  return node.style?.display === 'none' ? '' : [...node.childNodes].map(visibleText).join('')
}

/**
 * A root in StrictMode. `history` holds each different text that a commit has shown, and `painted`
 * those that lasted until React gave way to the browser.
 */
export function createScreen({ strict = true, wrap = (ui) => ui } = {}) {
  const container = document.body.appendChild(document.createElement('div'))
  const root = createRoot(container, { onCaughtError() {} })
  const history = []
  const text = () => visibleText(container)
  const painted = []
  const record = () => {
    if (history.at(-1) !== text()) history.push(text())
    queueMicrotask(() => painted.push(text()))
  }
  const draw = (ui) => {
    const tree = (
      <Profiler id="screen" onRender={record}>
        {wrap(ui)}
      </Profiler>
    )
    root.render(strict ? <StrictMode>{tree}</StrictMode> : tree)
  }
  onTestFinished(async () => {
    await step(() => root.unmount())
    container.remove()
  })
  return {
    container,
    history,
    painted,
    text,
    draw,
    render: (ui) => step(() => draw(ui)),
    reset: () => step(() => container.querySelectorAll('button').forEach((one) => one.click())),
    /** React keeps a fallback up for a while, so this may have to wait. */
    async shows(expected) {
      if (!globalThis.IS_REACT_ACT_ENVIRONMENT) {
        await vi.waitFor(() => expect(text()).toBe(expected), { interval: 5, timeout: 10_000 })
        await step()
      }
      expect(text()).toBe(expected)
    },
  }
}

/** An instance with hand-settled requests, and a screen with a provider and both boundaries. */
export function setup(configuration, { strict, provider } = {}) {
  const { fetcher, calls } = manualFetcher()
  const query = createQuery({ fetcher, ...configuration })
  const wrap = (ui) => (
    <QueryProvider query={query} broadcast={false} {...provider}>
      <Boundary>
        <Suspense fallback="loading">{ui}</Suspense>
      </Boundary>
    </QueryProvider>
  )
  return {
    ...createScreen({ strict, wrap }),
    query,
    calls,
    requested: () => calls.map(({ key }) => key),
    answer: (index, value) => step(() => calls[index].resolve(value)),
    fail: (index, message) => step(() => calls[index].reject(new Error(message))),
  }
}
