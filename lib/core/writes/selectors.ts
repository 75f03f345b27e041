import { isBusy } from '../cells/state.js'
import type { Store } from '../cells/store.js'
import { isFunction } from '../support/util.js'
import { invalid, isSelector, isString, isStrings } from '../support/validate.js'

/** Names some keys. With `tags`, any one tag matches. */
export type Selector =
  | string
  | readonly string[]
  | RegExp
  | { readonly prefix: string }
  | { readonly tags: readonly string[] }
  | ((key: string) => boolean)

/** Whether a selector spells its keys out, so that they count even when nothing is known of them. */
export function isExplicit(selector: Selector | undefined): selector is string | readonly string[] {
  return isString(selector) || isStrings(selector)
}

/** As `select`, for a forget or an invalidation, which add-ons apply to what they keep too. */
export function doubt(
  store: Store,
  event: 'forgotten' | 'invalidated',
  selector: Selector | undefined,
): string[] {
  const keys = select(store, selector)
  store.doubtedAt = Date.now()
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
    const keys = new Set([selector].flat())
    return (key) => keys.has(key)
  }
  const { tags: wanted, prefix } = selector as { tags?: readonly string[]; prefix: string }
  return (key, tags) =>
    wanted ? wanted.some((tag) => tags?.includes(tag)) : key.startsWith(prefix)
}

/** The keys that a selector matches, each once. Keys and tags cost only as much as they match. */
export function select(store: Store, selector?: Selector): string[] {
  if (isExplicit(selector)) return isString(selector) ? [selector] : [...new Set(selector)]
  const matches = matcherOf(selector)
  const { tags } = Object(selector) as { tags?: readonly string[] }
  const tagged = tags?.flatMap((tag) => [...(store.tagged.get(tag) ?? [])])
  const keys = new Set(tags ? [] : store.items?.keys())
  for (const { key, state, demand } of tagged ?? store.entries.values()) {
    if (state.data || state.failure || isBusy(state) || demand) keys.add(key)
  }
  return [...keys].filter((key) => tags || matches(key))
}
