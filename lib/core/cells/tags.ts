import type { HydrateOptions } from '../options.js'
import { guard, isFunction } from '../support/util.js'
import { invalid, isStrings } from '../support/validate.js'
import type { Entry } from './entry.js'

/** What a `tags` option gives for a value. */
export function tagsFor(
  value: unknown,
  option: HydrateOptions['tags'],
): readonly string[] | undefined {
  if (!isFunction(option)) return option
  const tags = option(value)
  return isStrings(tags) ? tags : invalid('tags', tags)
}

/** Sets an entry's tags, and keeps the index that selectors use. */
export function retag(entry: Entry, tags: readonly string[] | undefined): void {
  const { tagged } = entry.store
  const before = entry.tags
  if (tags === before) return
  const kept = new Set(tags)
  for (const tag of before ?? []) {
    const entries = tagged.get(tag)
    if (!kept.has(tag) && entries?.delete(entry) && !entries.size) tagged.delete(tag)
  }
  // Copied, since the caller may change the array while the index still reflects it.
  setTags(entry, tags?.slice(), kept)
}

/** Only `added` goes into the index, as thousands of readers of one key may each bring a tag. */
function setTags(entry: Entry, tags: readonly string[] | undefined, added: Iterable<string>): void {
  const { store, tags: before } = entry
  const { tagged, hooks } = store
  entry.tags = tags
  for (const tag of added) tagged.set(tag, (tagged.get(tag) ?? new Set<Entry>()).add(entry))
  hooks.tagged?.forEach((hook) => hook(entry, before))
}

/** Adds a reader's tags to those that the key has, whoever loaded its value. */
export function addTags(entry: Entry, option: HydrateOptions['tags']): void {
  if (!option) return
  const { data } = entry.state
  if (!data && isFunction(option)) return
  guard(() => {
    const tags = tagsFor(data?.value, option)!
    const missing = tags.filter((tag) => !entry.store.tagged.get(tag)?.has(entry))
    if (missing.length > 0) setTags(entry, (entry.tags ?? []).concat(missing), missing)
  })
}
