// Everything that leans on how React schedules its work. test/react/timing.test.tsx pins each point.
import { useReducer, version } from 'react'
import { hasUser } from '../../core/support/environment.js'
import { soon } from '../../core/support/util.js'

/** React yields once it has rendered for this many milliseconds. */
const TIME_SLICE = 5
/** React keeps a fallback up for 300 ms, but does not wait out the last 10. */
const FALLBACK_THROTTLE = 290
/** We wait this many milliseconds at most for a React that has other things to render. */
export const LONGEST_WAIT = 1000
/** Taken on import, as React takes its own, so that fake timers treat the two alike. */
const { setTimeout: startTimer, performance: clock } = globalThis
const { setImmediate } = globalThis as { setImmediate?: typeof setTimeout }

/**
 * How many transitions can start, while another is suspended, without having to wait for it. Before
 * 19.3 React renders all pending transitions as one. Since then it hands out ten lanes in turn, of
 * which the app needs some too.
 */
export const SPARE_TRANSITIONS: number = /* @__PURE__ */ /^19\.[0-2]\./.test(version) ? 0 : 3

/** Counts the renders of hooks. */
let renders = 0

/** Whether tests drive React through `act`, which renders at once, in one piece, and when it likes. */
export function isActing(): boolean {
  return !!(globalThis as { IS_REACT_ACT_ENVIRONMENT?: boolean }).IS_REACT_ACT_ENVIRONMENT
}

/**
 * Whether a field or a toggle is handling an event. When that ends, React puts a controlled field
 * back to its rendered value, so a change that is not rendered by then is lost.
 */
export function isEditing(): boolean {
  return !!(globalThis.event?.target as Element | undefined)?.closest?.(
    'input,textarea,select,[contenteditable],[aria-checked],[aria-pressed]',
  )
}

/**
 * `useReducer`, which calls `onBlocked` if an update must wait for an async action. React ties every
 * transition to a pending action, and suspends the render at the reducer until that has ended.
 */
export function useTransitionReducer<State, Action>(
  reducer: (state: State | undefined, action: Action) => State | undefined,
  onBlocked: () => void,
): [State | undefined, (action: Action) => void] {
  renders++
  try {
    return useReducer(reducer, undefined)
  } catch (suspension) {
    soon(onBlocked)
    throw suspension
  }
}

/**
 * Suspends the render. `use` would do that too, but React then renders no sibling ahead in a retry,
 * and so the keys under one boundary load one after another.
 */
export function suspend(until: Promise<unknown>): never {
  throw until
}

/**
 * Runs `action` once React would take down a fallback shown at `since`. A failure thrown sooner may
 * or may not have reached its boundary, so the next render could not tell whether it is a reset.
 */
export function afterFallback(since: number, action: () => void): void {
  const left = since + FALLBACK_THROTTLE - performance.now()
  if (left <= 0 || isActing() || !hasUser()) action()
  else startTimer(action, left)
}

/** Waits in the queue that React's scheduler uses, which depends on what the host has. */
function nextTask(resolve: (value?: unknown) => void): void {
  if (setImmediate) setImmediate(resolve)
  else if (globalThis.MessageChannel) {
    const { port1, port2 } = new MessageChannel()
    port1.onmessage = () => resolve(port1.close())
    port2.postMessage(0)
  } else startTimer(resolve)
}

/**
 * Resolves with `true` once React has no render under way, or with `false` once that is no longer
 * wanted. React has no API for it. But while it has work, it takes a turn between any two tasks of
 * ours, and a turn lasts a whole time slice unless the render ends or suspends. So three short gaps
 * in a row, in which no hook renders, show that it has none.
 */
export async function untilIdle(isWanted: () => boolean = () => true): Promise<boolean> {
  for (let short = isActing() ? 3 : 0; short < 3 && isWanted();) {
    const since = clock.now()
    const before = renders
    await new Promise(nextTask)
    short = clock.now() - since < TIME_SLICE && renders === before ? short + 1 : 0
  }
  return isWanted()
}

/** Resolves once React has had its chance to render ahead behind a fallback shown at `since`. */
export async function untilRenderedAhead(since: number): Promise<unknown> {
  // React begins when its own timer for the fallback has run out.
  await new Promise<void>((resolve) => afterFallback(since + 30, resolve))
  const deadline = clock.now() + LONGEST_WAIT
  return hasUser() && untilIdle(() => clock.now() < deadline)
}

/** Stands for React's work from the render of a hook until it commits one or goes idle. */
let pass: object | undefined

/** Call it while rendering. Returns a token for `isUnderWay`. */
export function joinPass(): object | undefined {
  if (pass || isActing() || !hasUser()) return pass
  const own = (pass = {})
  soon(() => untilIdle(() => pass === own).then(() => pass === own && endPass()))
  return own
}

/** Call it while committing. */
export function endPass(): void {
  pass = undefined
}

/** Whether React is still at the render that was given this token. */
export function isUnderWay(token: object | undefined): boolean {
  return !!pass && token === pass
}
