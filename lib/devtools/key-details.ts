import type { Query } from '../core/index.js'
import type { CacheReader, KeyDescription } from './cache-reader.js'
import { Details } from './details.js'
import { clip, keyText, relative } from './format.js'
import type { Part } from './inspect.js'

const ACTIONS = ['Invalidate', 'Forget', 'Abort'] as const
const FACTS = ['Expires', 'Updated', 'Use', 'Tags'] as const

/** The selected key: its facts, its value, and what can be done to it. */
export class KeyDetails extends Details<(typeof ACTIONS)[number], (typeof FACTS)[number]> {
  private readonly query: Query

  constructor(query: Query) {
    super('Selected key', ACTIONS, FACTS)
    this.query = query
  }

  /** Shows a key as it is now. */
  show(key: string | undefined, cache: CacheReader): void {
    if (key === undefined) return this.present(undefined, 'Select a key or a write.')
    const { query } = this
    const { status, state, tags, request, isActive, isWatched } = cache.describe(key)
    const isEmpty = status === 'empty'
    const when = (time: number | undefined): string =>
      time === undefined ? '–' : relative(time, cache.now)
    this.present(
      {
        id: key,
        title: keyText(key, 2000),
        status,
        facts: {
          Expires: when(state.data?.expiresAt),
          Updated: when(state.data?.updatedAt),
          Use: isActive ? 'active' : isWatched ? 'watched' : 'idle',
          Tags: clip(tags?.join(', ') ?? '', 1000) || '–',
        },
        actions: {
          Invalidate: isEmpty && !isActive ? undefined : () => query.invalidate(key),
          Forget: isEmpty ? undefined : () => query.forget(key),
          Abort: request && (() => query.abort(key)),
        },
        roots: rootsOf(state),
        version: state,
      },
      status === 'unread'
        ? 'The injected cache has this key, but it has not been read.'
        : 'No value.',
    )
  }
}

function rootsOf({ failure, guess, data }: KeyDescription['state']): Part[] {
  const shown = guess ?? data
  const roots: Part[] = []
  if (failure) roots.push(['error', failure.value])
  if (guess && data) roots.push(['confirmed', data.value])
  if (shown) roots.push(['value', shown.value])
  return roots
}
