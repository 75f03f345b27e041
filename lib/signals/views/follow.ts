import { computed, effect, signal, untracked, type ReadonlySignal } from '@preact/signals-core'
import { cellOf, type KeyCell } from '../../core/cells/cell.js'
import type { Box } from '../../core/cells/state.js'
import type { Store } from '../../core/cells/store.js'
import { transact } from '../../core/cells/transaction.js'
import type { ConsumerOptions } from '../../core/options.js'
import type { AnyKey } from '../../core/query-key.js'
import { keyOf } from '../../core/support/validate.js'
import type { Consumer } from '../consumers/key-consumers.js'
import { connect } from './connect.js'
import { show, type Shown, type View } from './shown.js'
import { whileWatched, type Lifetime } from './while-watched.js'

/** Has `[Symbol.dispose]` in programs whose `lib` setting knows that symbol. */
export type MaybeDisposable = typeof Symbol extends { readonly dispose: infer Name extends symbol }
  ? Record<Name, () => void>
  : unknown

/** The members of a resource or a list, but for disposal, which its component sees to. */
export type Members<Source> = Omit<Source, 'dispose' | symbol>

/** What is followed for one key: just its cell, or the list of pages that starts there. */
export interface Target extends Consumer {
  /** The cell to query when the target becomes active. */
  readonly cell: KeyCell
}

/** The target that is just a key's cell. */
export function targetOf<Options extends ConsumerOptions>(
  store: Store,
  key: AnyKey,
  optionsFor: (key: AnyKey) => Options,
): Target & { readonly options: Options } {
  return {
    cell: cellOf(store, keyOf(key)),
    get options() {
      return untracked(() => optionsFor(key))
    },
  }
}

/** What to follow. */
interface FollowOptions<Followed extends Target, Content> {
  readonly store: Store
  /** The target of the current key, or none for a `null` key. */
  readonly target: ReadonlySignal<Followed | undefined>
  /** What a target has to show, if anything. Reads signals. */
  readonly contentOf: (target: Followed) => Content | undefined
  /** Runs once the cell has been queried. Returns how to undo it. */
  readonly onActive?: (target: Followed) => () => void
}

/** The part that resources and lists of pages have in common. */
interface Follower<Content> extends Pick<Lifetime, 'anchor' | 'field'> {
  /** The current key's content, or with `keepPrevious` the last key's while this one loads. */
  readonly content: ReadonlySignal<Content | undefined>
  /** The `placeholder`, while there is no content to show. */
  readonly placeholder: ReadonlySignal<Box | undefined>
  /** The cell's failure, but not an old one that the follower is trying again. */
  readonly failure: ReadonlySignal<Box | undefined>
  readonly isLoading: ReadonlySignal<boolean>
  readonly isPlaceholder: ReadonlySignal<boolean>
  /** `dispose` under both its names. */
  readonly disposal: MaybeDisposable & { readonly dispose: () => void }
}

type TargetView<Followed> = View & { readonly target: Followed }

/**
 * Keeps the target of a changing key active for as long as it is watched. Resources and lists are
 * built on this. Unlike a `Binding`, it outlives each key, and drops a value when the cache does.
 */
export function follow<Followed extends Target, Content>(
  given: FollowOptions<Followed, Content>,
): Follower<Content> {
  const { store, contentOf } = given
  const view = computed((): TargetView<Followed> | undefined => {
    const target = given.target.value
    return (
      target && {
        store,
        target,
        get options() {
          return target.options
        },
      }
    )
  })
  /** The target that has been queried. Until it is the current one, a request is about to start. */
  const queried = signal<Target>()
  const oldFailure = signal<Box>()
  const disposed = signal(false)
  let lastShown: Shown<TargetView<Followed>> | undefined

  const { anchor, field, dispose } = whileWatched(() => {
    let stopReading: (() => void) | undefined
    const stopFollowing = effect(() => {
      const target = tryRead(given.target)
      return untracked(() => {
        const leave = target && transact(store, () => enter(target))
        // What was last on show must not depend on which fields happened to be read.
        if (target?.options.keepPrevious) stopReading ??= effect(() => void tryRead(shown))
        return leave
      })
    })
    return () => {
      stopReading?.()
      stopFollowing()
      lastShown = undefined
    }
  })

  function enter(target: Followed): () => void {
    const connection = connect(target.cell.entry, target, () => (queried.value = target))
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
    return target.cell.isRefetching.value || (!disposed.value && queried.value !== target)
  })

  const shown = computed(() => {
    const current = view.value
    // `clear` gives every cell a new state, even one that had no value.
    const own = current && (current.target.cell.source.value, contentOf(current.target))
    const state = { data: own && { value: own } }
    return (lastShown = current && show(current, state, isLoading.value, lastShown))
  })
  const placeholder = computed(() => (shown.value?.isPlaceholder ? shown.value : undefined))
  // The last key's content is read anew, so that it still follows writes and `forget`.
  const content = computed(() => shown.value && contentOf(shown.value.view.target))

  const failure = computed(() => {
    const state = given.target.value?.cell.source.value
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
    placeholder,
    failure,
    isLoading: field(() => isLoading.value),
    isPlaceholder: field(() => !!placeholder.value),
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
