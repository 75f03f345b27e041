import { untrack } from 'svelte'
import type { Entry } from '../core/cells/entry.js'
import type { Store } from '../core/cells/store.js'
import { refuse } from '../core/support/refuse.js'
import { guard, isThenable } from '../core/support/util.js'
import type { Binding } from '../signals/views/binding.js'

/** Brings a resource's `initialData` to its keys. */
interface InitialData {
  /** Gives a new binding its data, if the key has none. */
  readonly seed: (binding: Binding) => void
  /** Writes the data to the key if it has changed. Run it in an effect, which then follows it. */
  readonly renew: (binding: Binding) => void
}

/** `read` gives the page's data for a key, or `undefined` where it has none. */
export function createInitialData(store: Store, read: (key: string) => unknown): InitialData {
  const { epoch } = store
  const seen = new WeakMap<Entry, unknown>()

  function writeIfChanged(binding: Binding, value: unknown): void {
    if (isThenable(value)) refuse('initialData', 'a value, not a promise')
    const { entry } = binding.cell
    const isFirst = !seen.has(entry)
    const before = seen.get(entry)
    const content = contentOf(value)
    if (isFirst || value !== undefined) seen.set(entry, content)
    if (isFirst || value === undefined || content === before) return
    // The server is asked instead where the page's data is in doubt. After `clear` it may be a
    // signed-out user's, and data that merely came late may be older than the key's own.
    const isInDoubt = store.epoch !== epoch || (before === undefined && entry.state.data)
    untrack(() => {
      if (isInDoubt) void binding.options.query.invalidate(binding.key)
      else binding.write(value)
    })
  }

  return {
    seed(binding) {
      const value = read(binding.key)
      writeIfChanged(binding, value)
      if (value !== undefined && store.epoch === epoch) binding.seed(value)
    },
    renew(binding) {
      let value: unknown
      try {
        value = read(binding.key)
      } catch {
        // A page that is being left may have lost its data already.
      }
      guard(() => writeIfChanged(binding, value))
    },
  }
}

/** What to compare data by. SvelteKit makes new objects whenever `load` runs, changed or not. */
function contentOf(value: unknown): unknown {
  try {
    return JSON.stringify(value, (_, part: unknown) => {
      if (part instanceof Map || part instanceof Set) return [...part]
      return typeof part === 'bigint' ? `${part}n` : part
    })
  } catch {
    // Data that refers to itself is compared by identity.
    return value
  }
}
