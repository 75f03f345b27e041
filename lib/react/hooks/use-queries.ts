import { useLayoutEffect, useRef } from 'react'
import type { ValuesOf } from '../../core/query.js'
import type { AnyKey, KeyLike } from '../../core/query-key.js'
import { haveSameItems } from '../../core/support/util.js'
import { useSubscribers } from '../internal/use-subscribers.js'
import type { ResourceOptions } from './use-query.js'
import { stateOf, type QueryState } from './use-query-state.js'

/** A list has no previous key to keep the data of. */
type ListOptions<T> = Omit<ResourceOptions<T>, 'keepPrevious'>

/** Starts all the keys at once, suspends once, and returns their values in order. */
export function useQueries<const Keys extends readonly AnyKey[]>(
  keys: Keys,
  options?: ListOptions<ValuesOf<Keys[number]>>,
): ValuesOf<Keys>
/** The same, for plain keys whose values all have one type. */
export function useQueries<T>(keys: readonly string[], options?: ListOptions<T>): T[]
export function useQueries(keys: readonly AnyKey[], options?: object): unknown[] {
  const latest = useSubscribers(keys, options, 'suspend').map(({ subscriber, snapshot }) => {
    subscriber.fields.data = true
    return snapshot.data!.value
  })
  const committed = useRef(latest)
  const values = haveSameItems(committed.current, latest) ? committed.current : latest
  useLayoutEffect(() => void (committed.current = values))
  return values
}

/** `useQueryState` for each key of a list. It never suspends or throws, and a `null` key waits. */
export function useQueriesState<const Keys extends readonly (AnyKey | null)[]>(
  keys: Keys,
  options?: ListOptions<ValuesOf<NonNullable<Keys[number]>>>,
): { -readonly [At in keyof Keys]: QueryState<ValuesOf<NonNullable<Keys[At]>>> }
/** The same, for plain keys whose values all have one type. */
export function useQueriesState<T>(
  keys: readonly (KeyLike<T> | null)[],
  options?: ListOptions<T>,
): QueryState<T>[]
export function useQueriesState(keys: readonly (AnyKey | null)[], options?: object): QueryState[] {
  return useSubscribers(keys, options, 'load').map(stateOf)
}
