import type { Entry } from '../cells/entry.js'

/** Sets an entry's tags, and keeps the index that selectors use. */
export function retag(entry: Entry, tags: readonly string[] | undefined): void {
  const { tagged } = entry.store
  const before = entry.tags
  if (tags === before) return
  // Copied, since the caller may change the array while the index still reflects it.
  entry.tags = tags?.slice()
  for (const tag of tags ?? []) tagged.set(tag, (tagged.get(tag) ?? new Set<Entry>()).add(entry))
  const kept = new Set(tags)
  for (const tag of before ?? []) {
    const entries = tagged.get(tag)
    if (!kept.has(tag) && entries?.delete(entry) && !entries.size) tagged.delete(tag)
  }
}
