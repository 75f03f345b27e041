import type { QueryEvent } from '../features/events.js'
import type { Selector } from '../writes/selectors.js'
import type { Entry } from './entry.js'
import type { Request, State } from './state.js'
import type { Store } from './store.js'

/** What a feature or an add-on can hear of. The core calls none of them by name. */
export interface Hooks {
  /** A key is about to take this state. Returns the state to commit in its place. */
  revise(entry: Entry, next: State): State
  /** A key has taken a new state. */
  committed(entry: Entry, previous: State): void
  /** A key's tags have been set, perhaps to the same ones. This can happen outside a transaction. */
  tagged(entry: Entry, previous: readonly string[] | undefined): void
  /** A change made by this instance, rather than taken over from elsewhere. An answer has `startedAt`. */
  changed(
    store: Store,
    key: string,
    event: QueryEvent | 'cleared',
    detail?: unknown,
    startedAt?: number,
  ): void
  /** The outermost transaction has run its effects, and is about to deliver its events. */
  settled(store: Store): void
  /** A request has begun. It calls its fetcher once every such hook has called `proceed`, in turn. */
  beforeFetch(request: Request, proceed: () => void): void
  /** The selector of a `forget` or `invalidate`, for values that are kept outside the cache. */
  selected(event: 'forgotten' | 'invalidated', selector: Selector | undefined): void
  /** A key's cell has got its first watcher, or lost its last. */
  watched(key: string): void
  /** `clear` was called, and waits for what this returns. */
  cleared(): unknown
  /** The outbox waits for what this returns: until stored values are restored, and changes stored. */
  flush(): unknown
  /** The state that a key has in the server's HTML. Asked on the server and while hydrating. */
  serverState(key: string, suspends: boolean): State | undefined
}

/** The hooks of one instance, by name. */
export type HookSets = { [Name in keyof Hooks]?: Set<Hooks[Name]> }

/**
 * Adds hooks to an instance, after the others or else `first`, until the result is called. Whoever
 * calls that must let go of the requests that their `beforeFetch` holds.
 */
export function addHooks(store: Store, hooks: Partial<Hooks>, first?: boolean): () => void {
  const sets = store.hooks as Record<string, Set<unknown> | undefined>
  const added = Object.entries(hooks)
  for (const [name, hook] of added) {
    sets[name] = first
      ? new Set([hook, ...(sets[name] ?? [])])
      : (sets[name] ?? new Set()).add(hook)
  }
  return () => added.forEach(([name, hook]) => sets[name]!.delete(hook))
}

/** The state that a key has in the server's HTML, by the hook that was added last. */
export function serverStateOf(store: Store, key: string, suspends: boolean): State | undefined {
  return [...(store.hooks.serverState ?? [])].at(-1)?.(key, suspends)
}
