import type { ReadonlySignal } from '@preact/signals-core'
import { onCleanup } from 'solid-js'
import { guard } from '../core/support/util.js'

/** Calls `listener` with a signal's value, now and on each change, until the owner is disposed. */
export function listen<T>(source: ReadonlySignal<T>, listener: (value: T) => void): void {
  // Solid runs its updates inside the listener, and an error from them would end the subscription.
  onCleanup(source.subscribe((value) => guard(() => listener(value))))
}
