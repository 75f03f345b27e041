import { untracked } from '@preact/signals-core'
import type { Box } from '../../core/cells/state.js'
import type { ConsumerOptions } from '../../core/options.js'
import { optionsFor, type AnyKey, type KeyLike } from '../../core/query-key.js'
import { insist } from '../../core/support/refuse.js'
import { isFunction } from '../../core/support/util.js'
import { invalid, keyOf } from '../../core/support/validate.js'

/** The options of a list of pages. */
export interface PagesOptions<T = unknown> extends ConsumerOptions<T> {
  /** The key of the page after `lastPage`, or `null` at the end. Must be pure. */
  readonly next: (lastPage: T, pages: readonly T[]) => KeyLike<T> | null | undefined
  /** The key of the page before `firstPage`, or `null` at the start. Must be pure. */
  readonly previous?:
    | ((firstPage: T, pages: readonly T[]) => KeyLike<T> | null | undefined)
    | undefined
  /** The most pages to keep. Past it, the page at the far end leaves the list. Default `Infinity`. */
  readonly maxPages?: number | undefined
}

type Sides = { readonly [Side in 'next' | 'previous']?: PagesOptions[Side] | undefined }

/** Whoever uses a list, with its latest options. */
export interface PagesOwner {
  /** Those for the first key, its definition's included. */
  readonly options: PagesOptions
  /** Those for a key that `next` or `previous` gave, which has its own definition or none. */
  readonly optionsFor?: (key: AnyKey) => ConsumerOptions
}

/** The key of a page, and the options to fetch it with. */
export interface PageAddress {
  readonly key: string
  readonly options: (owner: PagesOwner) => ConsumerOptions
}

/** Consecutive pages of a list, with their confirmed values. */
export interface ConfirmedPages {
  readonly keys: readonly string[]
  readonly confirmed: readonly unknown[]
}

/** Throws unless `next`, and `previous` and `maxPages` if they are given, are valid. */
export function checkNext(options: Partial<Record<keyof PagesOptions, unknown>> | undefined): void {
  const { next, previous, maxPages = Infinity } = options ?? {}
  if (!isFunction(next)) invalid('next', next)
  insist(previous === undefined || isFunction(previous), 'previous', 'a function')
  const isCount = Number.isInteger(maxPages) && (maxPages as number) > 0
  insist(isCount || maxPages === Infinity, 'maxPages', 'a whole number, 1 or more')
}

/** The address of a list's first key. Addresses outlive their list, so they must not hold it. */
export function firstAddress(key: string): PageAddress {
  return { key, options: (owner) => owner.options }
}

/** Resolves what `next` or `previous` returned. */
function addressOf(given: AnyKey): PageAddress {
  return {
    key: keyOf(given),
    options: (owner) => owner.optionsFor?.(given) ?? optionsFor(given, owner.options),
  }
}

/**
 * The page that comes after or before `pages`, if there is one. Throws if the user's function does,
 * or if it gives a bad key or one that the list has already.
 */
export function neighbour(
  side: 'next' | 'previous',
  options: Sides,
  pages: readonly unknown[],
  isListed?: (key: string) => boolean,
): PageAddress | undefined {
  const edge = pages.at(side === 'next' ? -1 : 0)
  // The function gets a copy, as it may keep or change the array.
  const given = untracked(() => options[side]?.(edge, pages.slice()))
  if (given === null || given === undefined) return undefined
  const address = addressOf(given)
  if (!isListed?.(address.key)) return address
  const end = side === 'next' ? 'after the last' : 'before the first'
  throw new Error(
    `cellquery: ${side} gave ${JSON.stringify(address.key)}, which the list already has: return null ${end} page`,
  )
}

/** Whether there is a page after these. If `next` fails, there is none. */
export function lookAhead(
  next: PagesOptions['next'] | undefined,
  pages: ConfirmedPages,
): { readonly hasMore: boolean; readonly failure?: Box | undefined } {
  const [hasMore, failure] = hasNeighbour('next', { next }, pages)
  return { hasMore, failure }
}

/** Whether there is a page before these. If `previous` fails, there is none. */
export function lookBehind(
  previous: PagesOptions['previous'],
  pages: ConfirmedPages,
): { readonly hasPrevious: boolean; readonly failure?: Box | undefined } {
  const [hasPrevious, failure] = hasNeighbour('previous', { previous }, pages)
  return { hasPrevious, failure }
}

function hasNeighbour(
  side: 'next' | 'previous',
  options: Sides,
  { keys, confirmed }: ConfirmedPages,
): [exists: boolean, failure?: Box] {
  try {
    return [keys.length > 0 && !!neighbour(side, options, confirmed, (key) => keys.includes(key))]
  } catch (error) {
    return [false, { value: error }]
  }
}
