/** React yields once it has rendered for this many milliseconds. */
const TIME_SLICE = 5
/** React keeps a fallback up for 300 ms, but does not wait out the last 10. */
const FALLBACK_THROTTLE = 290
/** Taken on import, as React takes its own, so that fake timers treat the two alike. */
const startTimer = setTimeout

/** Whether tests drive React through `act`, which renders at once, in one piece, and when it likes. */
export function isActing(): boolean {
  return !!(globalThis as { IS_REACT_ACT_ENVIRONMENT?: boolean }).IS_REACT_ACT_ENVIRONMENT
}

/** Whether a click caused this render. React renders for one before the event ends. */
export function isClicking(): boolean {
  return globalThis.event?.type === 'click'
}

/**
 * Runs `action` once React would take down a fallback shown at `since`. A failure thrown sooner may
 * or may not have reached its boundary, so the next render could not tell whether it is a reset.
 */
export function afterFallback(since: number, action: () => void): Promise<void> | void {
  const left = since + FALLBACK_THROTTLE - performance.now()
  if (left <= 0 || isActing() || !globalThis.window) return action()
  return new Promise((resolve) => startTimer(resolve, left)).then(action)
}

/** Waits in the queue that React's scheduler uses. Timers have their own, and browsers slow it down. */
function nextTask(): Promise<unknown> {
  const { setImmediate } = globalThis as { setImmediate?: typeof setTimeout }
  return new Promise((resolve) => {
    if (setImmediate) setImmediate(resolve)
    else {
      const { port1, port2 } = new MessageChannel()
      port1.onmessage = resolve
      port2.postMessage(0)
    }
  })
}

/**
 * Resolves once React has no render under way, or this is no longer wanted. React has no API for it.
 * But while it has work, it takes a turn between any two tasks of ours, and a turn lasts a whole time
 * slice unless it ends in a commit. So three short gaps in a row show that it has none.
 */
export async function untilQuiet(isWanted: () => boolean): Promise<void> {
  for (let short = 0; short < 3 && isWanted();) {
    const since = performance.now()
    await nextTask()
    short = performance.now() - since < TIME_SLICE ? short + 1 : 0
  }
}
