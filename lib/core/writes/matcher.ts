import { isExplicit, type Selector } from './selectors.js'
import { isFunction } from '../support/util.js'

/** Whether a selector takes in a key with these tags. */
export type Matcher = (key: string, tags?: readonly string[]) => boolean

/** For add-ons: tries a selector on one key at a time, which need not be in the cache. */
export function matcherOf(selector: Selector | undefined): Matcher {
  if (selector === undefined) return () => true
  if (isFunction(selector)) return (key) => selector(key)
  if (selector instanceof RegExp) return (key) => key.search(selector) >= 0
  if (isExplicit(selector)) {
    const keys = new Set([selector].flat())
    return (key) => keys.has(key)
  }
  const { tags: wanted, prefix } = selector as { tags?: readonly string[]; prefix: string }
  return (key, tags) =>
    wanted ? wanted.some((tag) => tags?.includes(tag)) : key.startsWith(prefix)
}
