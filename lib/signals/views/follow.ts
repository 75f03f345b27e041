import { computed, effect, signal, untracked, type ReadonlySignal } from '@preact/signals-core'
import type { KeyCell } from '../../core/cells/cell.js'
import type { Store } from '../../core/cells/store.js'
import { transact } from '../../core/cells/transaction.js'
import { activate, type Consumer } from '../consumers/key-consumers.js'
import { whileWatched, type Lifetime } from './while-watched.js'

/** Has `[Symbol.dispose]` in programs whose `lib` setting knows that symbol. */
export type MaybeDisposable = typeof Symbol extends { readonly dispose: infer Name extends symbol }
  ? Record<Name, () => void>
  : unknown

/** What a follower is after: one key's cell, or a list of pages. */
export interface Subject<Target, Content> {
  readonly store: Store
  /** The target of the current key, or none for a `null` key. */
  readonly target: ReadonlySignal<Target | undefined>
  readonly keepPrevious: boolean | undefined
  /** The cell that is queried when a target becomes active. */
  readonly cellOf: (target: Target) => KeyCell
  /** What a target has to show, if anything. Reads signals. */
  readonly contentOf: (target: Target) => Content | undefined
  /** The consumer that queries that cell. */
  readonly consumer: Consumer
  /** Runs once the cell has been queried. Returns how to undo it. */
  readonly onActive?: (target: Target) => () => void
}

/** The part that resources and lists of pages have in common. */
export interface Follower<Content> extends Pick<Lifetime, 'anchor' | 'field'> {
  /** For fields to read: the current content, or with `keepPrevious` the last while it loads. */
  readonly content: ReadonlySignal<Content | undefined>
  readonly isLoading: ReadonlySignal<boolean>
  /** `dispose` under both its names. */
  readonly disposal: MaybeDisposable & { readonly dispose: () => void }
}

/** Keeps the target of a changing key active for as long as it is watched. */
export function follow<Target, Content>(subject: Subject<Target, Content>): Follower<Content> {
  const { store, consumer, contentOf } = subject
  /** The target that has been queried. Until it is the current one, a request is about to start. */
  const queried = signal<Target>()
  /** The last target that had content. After `clear`, its key may hold the next user's. */
  let last: { target: Target; epoch: number } | undefined

  const { anchor, field, dispose } = whileWatched(() => {
    const stop = effect(() => {
      const target = attempt(subject.target)
      return untracked(() => target && transact(store, () => enter(target)))
    })
    // What was last on show must not depend on which fields happened to be read.
    const unpin = subject.keepPrevious && effect(() => void attempt(content))
    return () => {
      if (unpin) unpin()
      stop()
      last = undefined
    }
  })

  function enter(target: Target): () => void {
    let left = false
    const demand = activate(subject.cellOf(target).entry, consumer)
    const arrive = (): void => {
      if (!left) queried.value = target
    }
    const unwrapping = demand.load(consumer.options)
    if (unwrapping) void unwrapping.then(() => transact(store, arrive))
    else arrive()
    const deactivate = subject.onActive?.(target)
    return () => {
      left = true
      deactivate?.()
      demand.leave(consumer)
      queried.value = undefined
    }
  }

  const disposed = signal(false)
  const loading = computed(() => {
    const target = subject.target.value
    if (!target || contentOf(target)) return false
    return (
      subject.cellOf(target).isRefetching.value || (!disposed.value && queried.value !== target)
    )
  })

  const content = computed(() => {
    const target = subject.target.value
    const own = target && contentOf(target)
    if (!subject.keepPrevious) return own
    if (own) last = { target, epoch: store.epoch }
    else if (!loading.value || last?.epoch !== store.epoch) last = undefined
    return own ?? (last && contentOf(last.target))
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
    isLoading: field(() => loading.value),
    disposal: { dispose: end, ...(Symbol.dispose && { [Symbol.dispose]: end }) },
  }
}

/** Reads a signal whose key function may throw, which would end an effect for good. */
function attempt<T>(source: ReadonlySignal<T>): T | undefined {
  try {
    return source.value
  } catch {
    // Readers of the fields get this error.
    return undefined
  }
}
