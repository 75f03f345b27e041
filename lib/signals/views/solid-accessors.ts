// What the bindings for Solid 1.9 and Solid 2 both return, made without importing either.
import { NEVER } from '../../core/cells/state.js'
import { insist } from '../../core/support/refuse.js'
import type { SignalMutation } from '../mutations/create-mutation.js'
import type { BindingActions } from './binding-actions.js'

/** The same as Solid's. */
type Accessor<T> = () => T

/** What can be done to a resource's current key, and what is known of it besides its value. */
export interface QueryResourceActions<T = unknown> extends BindingActions<T> {
  /** Stops fetching and following for good. Automatic when the owner is disposed. */
  readonly unsubscribe: () => void
  /** When the value stops being fresh. */
  readonly expiration: Accessor<Date | undefined>
  /** A request is in flight, the first load included. */
  readonly isRefetching: Accessor<boolean>
  /** An async mutation is pending. */
  readonly isMutating: Accessor<boolean>
  /** The resource has the `placeholder`. */
  readonly isPlaceholder: Accessor<boolean>
  /** How many attempts of the request in flight have failed. */
  readonly failureCount: Accessor<number>
  /** Why the last load failed, even if it was a refetch and the data stayed. */
  readonly error: Accessor<unknown>
  /** When focus last revalidated the key. */
  readonly lastFocus: Accessor<Date | undefined>
  /** Counts down to the value's expiry, in steps of `precision` milliseconds. */
  readonly createStale: (
    precision: number,
  ) => [isStale: Accessor<boolean>, staleIn: Accessor<number>]
  /** Counts down to when focus may revalidate the key again, in steps of `precision` milliseconds. */
  readonly createFocusAvailable: (
    precision: number,
  ) => [isAvailable: Accessor<boolean>, availableIn: Accessor<number>]
}

/** Runs a mutation, and shows how the calls made through it are going. */
export interface QueryMutation<Args = void, T = unknown> extends Pick<
  SignalMutation<Args, T>,
  'mutate' | 'reset'
> {
  /** The result of the latest call. */
  readonly data: Accessor<T | undefined>
  /** Why the latest call failed. */
  readonly error: Accessor<unknown>
  /** The argument of the latest call. */
  readonly variables: Accessor<Args | undefined>
  /** Any call is pending. */
  readonly isMutating: Accessor<boolean>
}

/** Whether a moment has come, and the milliseconds left until it does. */
export type Countdown = [isDue: Accessor<boolean>, dueIn: Accessor<number>]

/** One key's signals, as Solid's. */
export interface KeyAccessors extends Pick<
  QueryResourceActions,
  'expiration' | 'isRefetching' | 'isMutating' | 'isPlaceholder' | 'failureCount' | 'error'
> {
  /** When focus last revalidated the key. */
  readonly focusedAt: Accessor<number | undefined>
  /** How long after that it may do so again. */
  readonly focusPause: () => number | undefined
}

/** Accessors that follow whichever key `current` gives, and have defaults while there is none. */
export function currentAccessors(
  current: Accessor<KeyAccessors | undefined>,
  createCountdown: (deadline: Accessor<number>, precision: number) => Countdown,
): Omit<QueryResourceActions, keyof BindingActions | 'unsubscribe'> {
  const staleAt = (): number => {
    const at = current()?.expiration()?.getTime() ?? 0
    return at === NEVER ? Infinity : at
  }
  const focusedAt = (): number => current()?.focusedAt() ?? -Infinity
  const focusAvailableAt = (): number => {
    const at = focusedAt()
    const pause = current()?.focusPause() ?? Infinity
    return pause === Infinity ? Infinity : at + pause
  }
  const countdownTo = (deadline: Accessor<number>) => (precision: number) => {
    const isValid = typeof precision === 'number' && precision > 0
    insist(isValid, 'precision', 'a number of milliseconds above 0')
    return createCountdown(deadline, precision)
  }
  return {
    expiration: () => current()?.expiration(),
    isRefetching: () => current()?.isRefetching() ?? false,
    isMutating: () => current()?.isMutating() ?? false,
    isPlaceholder: () => current()?.isPlaceholder() ?? false,
    failureCount: () => current()?.failureCount() ?? 0,
    error: () => current()?.error(),
    lastFocus: () => (focusedAt() > -Infinity ? new Date(focusedAt()) : undefined),
    createStale: countdownTo(staleAt),
    createFocusAvailable: countdownTo(focusAvailableAt),
  }
}
