import { untracked } from '@preact/signals-core'
import type { Box } from '../../core/cells/state.js'
import type { Store } from '../../core/cells/store.js'
import { guard, isFunction } from '../../core/support/util.js'

/** One reader's use of one key. When its key changes, a reader makes a new view. */
export interface View {
  readonly store: Store
  readonly options: { readonly keepPrevious?: boolean | undefined; readonly placeholder?: unknown }
  /**
   * Whether a value stays on screen once it has left the cache, other than by `clear`. It does not
   * in resources and lists. It does in React, and in the other bindings until a load fails under
   * `removeOnError`.
   */
  readonly keepsRemoved?: boolean | 'untilFailure'
}

/** A value on screen. It is the same object for as long as one view shows the same value. */
export interface Shown<Owner extends View = View> extends Box {
  /** The view whose key had the value. With `keepPrevious`, that may be an earlier view. */
  readonly view: Owner
  /** The store's epoch, which `clear` ends. */
  readonly epoch: number
  /** The key's last value without optimistic updates. Only this may outlast a removal. */
  confirmed?: Box | undefined
  /** The value is the view's `placeholder`: its key has none. */
  readonly isPlaceholder?: true
}

/**
 * Decides what a view shows, if anything. Every binding asks this one function.
 *
 * `before` is the last result, which after a key change is the last view's. `isLoading` says that
 * a request is in flight or about to start. To rule out a cached value, pass a state without it.
 */
export function show<Owner extends View>(
  view: Owner,
  { data, guess, failure }: Partial<Record<'data' | 'guess' | 'failure', Box | undefined>>,
  isLoading: boolean,
  before: Shown<Owner> | undefined,
): Shown<Owner> | undefined {
  const { store, keepsRemoved } = view
  const { epoch } = store
  // What was shown before a `clear`, or came from another instance, may be another user's.
  if (before?.epoch !== epoch || before.view.store !== store || before.isPlaceholder)
    before = undefined
  const own = before?.view === view ? before : undefined

  const keeps = keepsRemoved === 'untilFailure' ? isLoading || !failure : keepsRemoved
  const confirmed = data ?? (keeps ? own?.confirmed : undefined)
  const box = guess ?? confirmed
  if (!box) return (isLoading && !own && view.options.keepPrevious && before) || placeholderOf(view)

  if (!own || !Object.is(own.value, box.value)) return { view, epoch, value: box.value, confirmed }
  own.confirmed = confirmed
  return own
}

const placeholders = /* @__PURE__ */ new WeakMap<View, Shown>()

/** A function is asked once, and again after `clear`, as it may have read the last user's data. */
function placeholderOf<Owner extends View>(view: Owner): Shown<Owner> | undefined {
  const { epoch } = view.store
  const given = view.options.placeholder
  if (given === undefined) return undefined
  let shown = placeholders.get(view)
  if (shown?.epoch !== epoch) {
    let value: unknown
    guard(() => (value = isFunction(given) ? untracked(given) : given))
    placeholders.set(view, (shown = { view, epoch, value, isPlaceholder: true }))
  }
  return shown.value === undefined ? undefined : (shown as Shown<Owner>)
}
