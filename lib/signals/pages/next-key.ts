import { untracked } from '@preact/signals-core'
import type { Key } from '../../core/query-key.js'
import type { Box } from '../../core/cells/state.js'
import { isFunction } from '../../core/support/util.js'
import { checkKey, invalid } from '../../core/support/validate.js'
import type { ConsumerOptions } from '../consumers/options.js'

/** The options of a list of pages. */
export interface PagesOptions<T = unknown> extends ConsumerOptions<T> {
  /** The key of the page after `lastPage`, or `null` at the end. Must be pure. */
  readonly next: (lastPage: T, pages: readonly T[]) => Key<T> | null | undefined
}

/** Some pages from the start of a list, with their confirmed values. */
export interface Trail {
  readonly keys: readonly string[]
  readonly confirmed: readonly unknown[]
}

/** Throws unless the options have a `next` function. */
export function checkNext(options: { readonly next?: unknown } | undefined): void {
  if (!isFunction(options?.next)) invalid('next', options?.next)
}

/** The key that follows a trail. Throws if `next` does, or gives a bad or repeated key. */
export function nextKey(next: PagesOptions['next'], { keys, confirmed }: Trail): string | null {
  const key = untracked(() => next(confirmed.at(-1), [...confirmed])) ?? null
  if (key === null) return null
  checkKey(key)
  if (keys.includes(key)) {
    throw new Error(
      `cellquery: next gave ${JSON.stringify(key)}, which the list already has: return null after the last page`,
    )
  }
  return key
}

/** Whether a trail goes on. A failing `next` ends it. */
export function lookAhead(
  next: PagesOptions['next'],
  trail: Trail,
): { readonly hasMore: boolean; readonly failure?: Box } {
  try {
    return { hasMore: trail.keys.length > 0 && nextKey(next, trail) !== null }
  } catch (error) {
    return { hasMore: false, failure: { value: error } }
  }
}
