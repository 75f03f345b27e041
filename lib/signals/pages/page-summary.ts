import { computed, type ReadonlySignal } from '@preact/signals-core'
import type { Box } from '../../core/cells/state.js'
import type { PageSlot } from './page-slot.js'

/** The state of some pages, taken together. */
export interface Summary {
  /** Goes up whenever what they show changes. */
  readonly revision: number
  /** One that has a value is being fetched, or has an answer that is not on show yet. */
  readonly isRefetching: boolean
  readonly isMutating: boolean
  readonly failureCount: number
  /** The failure of the earliest one that has any. */
  readonly failure: Box | undefined
}

const BRANCHES = 12

/**
 * Sums up pages in a tree of signals. One signal over them all would look at every page whenever a
 * request starts or ends, and refetching a list would take quadratic time.
 */
export function summarize(slots: readonly PageSlot[]): ReadonlySignal<Summary> {
  if (slots.length <= BRANCHES) return computed(() => slots.map(summaryOf).reduce(combine))
  const size = Math.max(BRANCHES, Math.ceil(slots.length / BRANCHES))
  const parts: ReadonlySignal<Summary>[] = []
  for (let at = 0; at < slots.length; at += size) parts.push(summarize(slots.slice(at, at + size)))
  return computed(() => parts.map((part) => part.value).reduce(combine))
}

function summaryOf(slot: PageSlot): Summary {
  const { data, request, mutations, failure } = slot.cell.source.value
  const { revision, isWaiting } = slot.update()
  const isRefetching = isWaiting || !!(data && request)
  return {
    revision,
    isRefetching,
    isMutating: mutations.length > 0,
    failureCount: request?.failures ?? 0,
    failure,
  }
}

function combine(a: Summary, b: Summary): Summary {
  return {
    revision: a.revision + b.revision,
    isRefetching: a.isRefetching || b.isRefetching,
    isMutating: a.isMutating || b.isMutating,
    failureCount: Math.max(a.failureCount, b.failureCount),
    failure: a.failure ?? b.failure,
  }
}
