import { computed } from '@preact/signals-core'
import { read } from '../core/requests/read.js'
import type { Box } from '../core/cells/state.js'
import { mute } from '../core/cells/transaction.js'
import { noop, quietly } from '../core/support/util.js'
import type { PagesOwner, Shown } from '../signals/pages/page-chain.js'
import { PageList } from '../signals/pages/page-list.js'
import type { Observer } from './observer.js'

/** A list at one moment. A field is out of date unless it is `shown` or has been tracked. */
export interface Snapshot {
  shown: Shown
  isLoadingMore: boolean
  isBusy: boolean
  failure: Box | undefined
}

/** A list of pages as an external store, with its actions. */
export interface ListSource {
  readonly subscribe: (notify: () => void) => () => void
  readonly getSnapshot: () => Snapshot | undefined
  /** Reads a field, and from now on makes a new snapshot whenever it changes. */
  readonly track: <Name extends keyof Snapshot>(
    snapshot: Snapshot | undefined,
    name: Name,
  ) => Snapshot[Name] | undefined
  readonly loadMore: () => Promise<readonly unknown[]>
  readonly refetch: () => Promise<readonly unknown[]>
}

/** The list whose first page an observer has loaded. */
export function listSource(observer: Observer): ListSource {
  const owner = observer as Observer & PagesOwner
  const list = mute(observer.store, () => new PageList(observer.cell!, owner, true))
  const { chain } = list
  const latest = computed((): Snapshot => ({
    shown: chain.shown.value,
    isLoadingMore: list.isLoadingMore.value,
    isBusy: list.isRefetching.value || chain.isMutating.value,
    failure: chain.failure.value,
  }))
  const reads: (keyof Snapshot)[] = ['shown']
  let given: Snapshot | undefined

  return {
    subscribe(notify) {
      // The observer has subscribed just before, and queried the first page if that was due.
      const deactivate = list.activate()
      const unsubscribe = latest.subscribe(notify)
      return () => {
        unsubscribe()
        deactivate()
      }
    },
    getSnapshot() {
      const now = latest.peek()
      if (reads.some((name) => now[name] !== given?.[name])) given = { ...now }
      return given
    },
    track(snapshot, name) {
      if (!reads.includes(name)) {
        reads.push(name)
        // Nothing has been keeping it up to date.
        for (const stale of [snapshot, given]) if (stale) stale[name] = latest.peek()[name]
      }
      return snapshot?.[name]
    },
    loadMore: () => list.loadMore(),
    refetch: () => list.refetch(),
  }
}

/** Stands in while `keepPrevious` shows the last key's list. */
export function waitingSource(observer: Observer): ListSource {
  const { store, key, actions } = observer
  const asList = (first: Promise<unknown>): Promise<unknown[]> =>
    quietly(first.then((page) => [page]))
  return {
    subscribe: () => noop,
    getSnapshot: () => undefined,
    track: () => undefined,
    loadMore: () => asList(read(store, key!, { ...observer.options, fresh: false })),
    refetch: () => asList(actions.refetch()),
  }
}
