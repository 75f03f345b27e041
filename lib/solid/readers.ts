import { getListener } from 'solid-js'

const keyMemos = /* @__PURE__ */ new WeakSet<object>()

/** Marks the running computation as the memo of a key, which only leads to another resource. */
export function markAsKeyMemo(): void {
  // There is none on the server.
  const memo = getListener()
  if (memo) keyMemos.add(memo)
}

/**
 * Whether the running computation may keep a copy of what it reads, as a memo or a user's effect
 * does. Other code reads that copy without our knowing, so it must never be behind the cache.
 */
export function mayKeepCopy(): boolean {
  const reader = getListener()
  return !!reader && (reader.pure || !!reader.user) && !keyMemos.has(reader)
}
