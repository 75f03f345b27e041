import { getListener, type Accessor } from 'solid-js'

// Solid has no way to hear that a memo is being read, so this file looks into its graph. Should the
// graph differ, nothing is found, and memos have new data a microtask later, with the transition.
// test/solid/internals.test.ts checks each assumption.

/** A signal or a computation. Memos are the pure computations that can have observers. */
interface Node {
  sources?: unknown
  observers?: unknown
  state?: unknown
  tState?: unknown
  pure?: boolean
}

/** A signal's accessor, with the signal's node once a computation has read it. */
export type Traced = Accessor<void> & { node?: Node }

/** Wraps a signal's accessor, so that its readers can be found. */
export function trace(read: Accessor<unknown>): Traced {
  const traced: Traced = () => {
    read()
    const reader = getListener()
    if (reader) traced.node ??= listOf(reader.sources).at(-1) ?? {}
  }
  return traced
}

function listOf(nodes: unknown): Node[] {
  return Array.isArray(nodes) ? nodes.filter(Boolean) : []
}

/** Whether only effects read a signal. None of them runs before a transition has ended. */
export function hasOnlyEffects({ node }: Traced): boolean {
  return !node || (!!node.observers && listOf(node.observers).every(({ pure }) => pure === false))
}

/** Whether the running computation is a render effect, such as a JSX expression. */
export function isInRenderEffect(): boolean {
  const reader = getListener()
  return reader?.pure === false && !reader.user
}

const FIELDS = ['sources', 'state', 'tState'] as const

/** The intercepted memos, each with the real values of its fields. */
const intercepted = /* @__PURE__ */ new Map<Node, Node>()

/**
 * Calls `beforeRead` when a memo that depends on a signal is read, in time for a write to affect
 * that read. It must call `stopIntercepting`.
 */
export function interceptMemos({ node }: Traced, beforeRead: () => void): void {
  const found = listOf(node?.observers)
  for (const memo of found) {
    if (intercepted.has(memo) || !isPlainMemo(memo)) continue
    intercept(memo, beforeRead)
    for (const observer of listOf(memo.observers)) found.push(observer)
  }
}

function isPlainMemo(node: Node): boolean {
  const fields = FIELDS.map((name) => Object.getOwnPropertyDescriptor(node, name))
  const isPlain = fields.every((field) => !field || (field.writable && field.configurable))
  return isPlain && !!node.pure && 'observers' in node
}

function intercept(memo: Node, beforeRead: () => void): void {
  const real: Node = {}
  // A read gets `sources` and then `state`, or `tState` in a transition. One alone is no read:
  // disposal gets the first and sets the second, and an effect that runs gets its owners' `state`.
  let gotSources = false
  for (const name of FIELDS) {
    real[name] = memo[name]
    Reflect.defineProperty(memo, name, {
      configurable: true,
      enumerable: true,
      get() {
        const isRead = gotSources && name !== 'sources'
        gotSources = name === 'sources'
        if (!isRead) return real[name]
        beforeRead()
        return memo[name]
      },
      set(value) {
        gotSources = false
        real[name] = value
      },
    })
  }
  intercepted.set(memo, real)
}

/** Gives every memo its plain fields back. */
export function stopIntercepting(): void {
  for (const [memo, real] of intercepted) {
    for (const name of FIELDS) {
      Reflect.defineProperty(memo, name, { value: real[name], writable: true })
    }
  }
  intercepted.clear()
}
