import { isBusy } from '../cells/state.js'
import type { Store } from '../cells/store.js'
import type { AnyKey } from '../query-key.js'
import { isFunction } from '../support/util.js'
import { invalid, isExplicit, isSelector, isString, keyOf } from '../support/validate.js'

/** Names some keys. With `tags`, any one tag matches. */
export type Selector =
  | AnyKey
  | readonly AnyKey[]
  | RegExp
  | { readonly prefix: string }
  | { readonly tags: readonly string[] }
  | ((key: string) => boolean)

/** The strings of a key, or of each in an array. */
export function keysIn(keys: AnyKey | readonly AnyKey[]): string[] {
  return [keys].flat().map(keyOf)
}

/** As `select`, for a forget or an invalidation, which add-ons apply to what they keep too. */
export function selectToDiscard(
  store: Store,
  event: 'forgotten' | 'invalidated',
  selector: Selector | undefined,
): string[] {
  const keys = select(store, selector)
  store.discardedAt = Date.now()
  store.hooks.selected?.forEach((hook) => hook(event, selector))
  return keys
}

/** Whether a selector takes in a key with these tags. */
export type Matcher = (key: string, tags?: readonly string[]) => boolean

/** Tries a selector on one key at a time, which need not be in the cache. No selector matches all. */
export function matcherOf(selector: Selector = () => true): Matcher {
  if (!isSelector(selector)) invalid('selector', selector)
  if (isFunction(selector)) return (key) => selector(key)
  // Unlike `test`, `search` neither reads nor moves `lastIndex`.
  if (selector instanceof RegExp) return (key) => key.search(selector) >= 0
  if (isExplicit(selector)) {
    const keys = new Set(keysIn(selector))
    return (key) => keys.has(key)
  }
  // A definition's `matching` narrows its prefix with `where`.
  const {
    tags: wanted,
    prefix,
    where,
  } = selector as { tags?: readonly string[]; prefix: string; where?: Matcher }
  return (key, tags) =>
    wanted
      ? wanted.some((tag) => tags?.includes(tag))
      : key.startsWith(prefix) && (!where || where(key))
}

/** The keys that a selector matches, each once. Keys and tags cost only as much as they match. */
export function select(store: Store, selector?: Selector): string[] {
  if (isString(selector)) return [selector]
  if (isExplicit(selector)) return [...new Set(keysIn(selector))]
  const matches = matcherOf(selector)
  const { tags } = Object(selector) as { tags?: readonly string[] }
  const tagged = tags?.flatMap((tag) => [...(store.tagged.get(tag) ?? [])])
  const keys = new Set(tags ? [] : store.items?.keys())
  for (const { key, state, consumers } of tagged ?? store.entries.values()) {
    if (state.data || state.failure || isBusy(state) || consumers) keys.add(key)
  }
  return [...keys].filter((key) => tags || matches(key))
}
