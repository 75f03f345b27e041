/** React yields once it has rendered for this many milliseconds. */
const TIME_SLICE = 5

/** Whether tests drive React through `act`, which renders at once, in one piece, and when it likes. */
export function isActing(): boolean {
  return !!(globalThis as { IS_REACT_ACT_ENVIRONMENT?: boolean }).IS_REACT_ACT_ENVIRONMENT
}

/**
 * Calls `onQuiet` once React has no render under way, for as long as `isWanted`. React has no API
 * for this. But a render in progress takes a turn between any two tasks of ours, and each turn lasts
 * a whole time slice, so two tasks closer together than that show that there is none.
 */
export function whenQuiet(isWanted: () => boolean, onQuiet: () => void, since = -Infinity): void {
  const nextTask = (globalThis as { setImmediate?: typeof setTimeout }).setImmediate ?? setTimeout
  nextTask(() => {
    if (!isWanted()) return
    const now = performance.now()
    if (now - since < TIME_SLICE) onQuiet()
    else whenQuiet(isWanted, onQuiet, now)
  })
}
