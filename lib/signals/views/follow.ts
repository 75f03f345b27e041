import { computed, effect, signal, untracked, type ReadonlySignal } from '@preact/signals-core'
import type { KeyCell } from '../../core/cells/cell.js'
import type { Box } from '../../core/cells/state.js'
import type { Store } from '../../core/cells/store.js'
import { transact } from '../../core/cells/transaction.js'
import type { Consumer } from '../consumers/key-consumers.js'
import { connect } from './connect.js'
import { show, type Shown, type View } from './shown.js'
import { whileWatched, type Lifetime } from './while-watched.js'

/** Has `[Symbol.dispose]` in programs whose `lib` setting knows that symbol. */
export type MaybeDisposable = typeof Symbol extends { readonly dispose: infer Name extends symbol }
  ? Record<Name, () => void>
  : unknown

/** What to follow. A target is what a key stands for: its cell, or the list of pages it begins. */
export interface FollowOptions<Target, Content> {
  readonly store: Store
  /** The consumer that queries the target's cell. */
  readonly consumer: Consumer
  /** The target of the current key, or none for a `null` key. */
  readonly target: ReadonlySignal<Target | undefined>
  readonly keepPrevious: boolean | undefined
  /** The cell to query when a target becomes active. */
  readonly cellOf: (target: Target) => KeyCell
  /** What a target has to show, if anything. Reads signals. */
  readonly contentOf: (target: Target) => Content | undefined
  /** Runs once the cell has been queried. Returns how to undo it. */
  readonly onActive?: (target: Target) => () => void
}

/** The part that resources and lists of pages have in common. */
export interface Follower<Content> extends Pick<Lifetime, 'anchor' | 'field'> {
  /** The current key's content, or with `keepPrevious` the last key's while this one loads. */
  readonly content: ReadonlySignal<Content | undefined>
  /** The cell's failure, but not an old one that the follower is trying again. */
  readonly failure: ReadonlySignal<Box | undefined>
  readonly isLoading: ReadonlySignal<boolean>
  /** `dispose` under both its names. */
  readonly disposal: MaybeDisposable & { readonly dispose: () => void }
}

type TargetView<Target> = View & { readonly target: Target }

/** Keeps the target of a changing key active for as long as it is watched. */
export function follow<Target, Content>(given: FollowOptions<Target, Content>): Follower<Content> {
  const { store, consumer, cellOf, contentOf } = given
  const view = computed((): TargetView<Target> | undefined => {
    const target = given.target.value
    return target && { store, options: given, target }
  })
  /** The target that has been queried. Until it is the current one, a request is about to start. */
  const queried = signal<Target>()
  const oldFailure = signal<Box>()
  const disposed = signal(false)
  let shown: Shown<TargetView<Target>> | undefined

  const { anchor, field, dispose } = whileWatched(() => {
    const stopFollowing = effect(() => {
      const target = tryRead(given.target)
      return untracked(() => target && transact(store, () => enter(target)))
    })
    // What was last on show must not depend on which fields happened to be read.
    const stopReading = given.keepPrevious && effect(() => void tryRead(content))
    return () => {
      if (stopReading) stopReading()
      stopFollowing()
      shown = undefined
    }
  })

  function enter(target: Target): () => void {
    const connection = connect(cellOf(target).entry, consumer, () => (queried.value = target))
    oldFailure.value = connection.oldFailure
    const deactivate = given.onActive?.(target)
    return () => {
      deactivate?.()
      connection.close()
      queried.value = undefined
    }
  }

  const isLoading = computed(() => {
    const target = given.target.value
    if (!target || contentOf(target)) return false
    return cellOf(target).isRefetching.value || (!disposed.value && queried.value !== target)
  })

  const content = computed(() => {
    const current = view.value
    const own = current && contentOf(current.target)
    shown = current && show(current, { data: own && { value: own } }, isLoading.value, shown)
    // The last key's content is read anew, so that it still follows writes and `forget`.
    return own ?? (shown && contentOf(shown.view.target))
  })

  const failure = computed(() => {
    const state = given.target.value && cellOf(given.target.value).source.value
    return state?.request && state.failure === oldFailure.value ? undefined : state?.failure
  })

  const end = (): void =>
    transact(store, () => {
      dispose()
      disposed.value = true
    })

  return {
    anchor,
    field,
    content,
    failure,
    isLoading: field(() => isLoading.value),
    disposal: { dispose: end, ...(Symbol.dispose && { [Symbol.dispose]: end }) },
  }
}

/** Reads a signal whose key function may throw, which would end an effect for good. */
function tryRead<T>(source: ReadonlySignal<T>): T | undefined {
  try {
    return source.value
  } catch {
    // Readers of the fields get this error.
    return undefined
  }
}
