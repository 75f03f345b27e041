import { share } from '../support/structural-sharing.js'
import { guard } from '../support/util.js'
import type { Entry } from './entry.js'
import { isBusy, type Box, type State } from './state.js'

/** The one path by which a key's state changes. Call it inside a transaction. */
export function commit(entry: Entry, next: State): void {
  const { store } = entry
  const { revise, committed } = store.hooks
  if (revise) for (const hook of revise) next = hook(entry, next)
  const previous = entry.state
  if (next.mutations !== previous.mutations || next.data?.value !== previous.data?.value) {
    next.guess = next.mutations.length > 0 ? applyUpdaters(next, previous.guess) : undefined
  }
  store.occupied += weight(next) - weight(previous)
  if (!weight(next) && !next.request) store.emptyEntries++

  const cell = entry.watchedCell ?? entry.cellRef?.deref()
  entry.record = (!cell && !next.failure && !isBusy(next) && next.data) || next
  if (cell && store.isDeferring) store.deliveries.push(() => (cell.ownSource.value = entry.state))
  else if (cell) cell.ownSource.value = next
  if (committed) for (const hook of committed) hook(entry, previous)
  // This comes last, since the tags that it adds can lead to another commit.
  if (next.data !== previous.data) entry.consumers?.valueChanged()
}

function weight(state: State): number {
  return state.data || state.failure ? 1 : 0
}

function applyUpdaters(state: State, earlier: Box | undefined): Box | undefined {
  let guess: Box | undefined
  for (const { options } of state.mutations) {
    const updater = options?.optimistic
    if (updater) guard(() => (guess = { value: updater((guess ?? state.data)?.value) }))
  }
  // Updaters make new objects each time they run; an equal guess should not notify anyone.
  return guess && earlier ? { value: share(earlier.value, guess.value) } : guess
}
