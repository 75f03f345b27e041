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
  store.onSelect?.(event, selector)
  return keys
}

/** The keys that a selector matches, each once. No selector matches all. */
export function select(store: Store, selector: Selector = () => true): string[] {
  if (isString(selector)) return [selector]
  if (!isSelector(selector)) invalid('selector', selector)
  if (isStrings(selector)) return [...new Set(selector)]

  const { tags, prefix } = selector as { tags?: readonly string[]; prefix: string }
  const keys = new Set(tags ? [] : store.items?.keys())
  const candidates = tags?.flatMap((tag) => [...(store.tagged.get(tag) ?? [])])
  for (const { key, state, demand } of candidates ?? store.entries.values()) {
    if (state.data || state.failure || isBusy(state) || demand) keys.add(key)
  }
  return [...keys].filter((key) => {
    if (isFunction(selector)) return selector(key)
    // Unlike `test`, `search` neither reads nor moves `lastIndex`.
    if (selector instanceof RegExp) return key.search(selector) >= 0
    return tags || key.startsWith(prefix)
  })
}
