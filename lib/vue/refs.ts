import { effect, untracked, type ReadonlySignal } from '@preact/signals-core'
import { customRef, type ShallowRef } from 'vue'
import { isFunction } from '../core/support/util.js'
import type { Lifetime } from './lifetime.js'

/** A ref that cannot be assigned to, and whose value Vue does not wrap in a proxy. */
export type ReadonlyRef<T> = Readonly<ShallowRef<T>>

/** The same members, with a ref in place of each signal. */
export type Refs<Members> = {
  readonly [Name in keyof Members]: Members[Name] extends ReadonlySignal<infer T>
    ? ReadonlyRef<T>
    : Members[Name]
}

/**
 * A ref of one signal of the current source, or of `fallback` while there is none. It keeps no copy,
 * so it never lags behind a write or a new key, and it watches the signal only once it has been read.
 */
export function signalRef<Source, T>(
  { current, watched }: Lifetime<Source>,
  pick: (source: Source) => ReadonlySignal<T>,
  fallback?: T,
): ReadonlyRef<T> {
  return customRef((track, trigger) => {
    let isWatching = false

    // This needs no disposal: with no source to watch, nothing outside the composable refers to it.
    function startWatching(): void {
      effect(() => {
        const source = watched.value
        // The first run only subscribes, since the reader is about to get the value.
        if (source && (pick(source).value, isWatching)) untracked(trigger)
      })
      isWatching = true
    }

    return {
      get() {
        const source = current()
        if (!isWatching) startWatching()
        track()
        return source ? pick(source).peek() : (fallback as T)
      },
      set() {
        throw new TypeError('cellquery: this ref is read-only. Call mutate() to change the value')
      },
    }
  })
}

/** The members of the current source, with a ref for each signal. The scope disposes of it. */
export function refsOf<Members extends object>(lifetime: Lifetime<Members>): Refs<Members> {
  const given = Object.entries(lifetime.current()!).filter(([name]) => name !== 'dispose')
  const members = given.map(([name, member]) => {
    const memberOf = <Member>(source: Members): Member => source[name as keyof Members] as Member
    if (!isFunction(member)) return [name, signalRef(lifetime, memberOf<ReadonlySignal>)]
    type Action = (...args: unknown[]) => unknown
    return [name, (...args: unknown[]) => memberOf<Action>(lifetime.current()!)(...args)]
  })
  return Object.fromEntries(members) as Refs<Members>
}

type Loadable = Record<'isLoading' | 'isPlaceholder', ReadonlySignal<boolean>>

/** Lets `refs` be awaited, which waits for a load unless a placeholder stands in. */
export function awaitable<Result extends object, Source extends Loadable>(
  refs: Result,
  { waitWhile }: Lifetime<Source>,
): Result & PromiseLike<Result> {
  const then: PromiseLike<Result>['then'] = (onValue, onError) =>
    waitWhile(({ isLoading, isPlaceholder }) => isLoading.value && !isPlaceholder.value)
      .then(() => refs)
      .then(onValue, onError)
  // It is not enumerable, so that a spread of the refs is no thenable. With a `catch` beside it,
  // Vue would take a `setup` that returns the refs for an async one.
  // oxlint-disable-next-line unicorn/no-thenable -- being one is the point
  return Object.defineProperty({ ...refs }, 'then', { value: then }) as Result & PromiseLike<Result>
}
