import { startTransition, useRef } from 'react'
import type { Lagger } from './laggers.js'
import type { Observer } from './observer.js'

/** The readers' own transition to `value` has `arrived`, or else another render has overtaken it. */
export interface Note {
  readonly value: unknown
  readonly arrived?: boolean
}

/** What one hook's last commit left. While that is behind the cache, it is listed as a lagger. */
export class Screen implements Lagger {
  /** Of the keys shown. */
  observers: readonly Observer[] | undefined
  value: unknown
  /** What was given to `useDeferredValue`. */
  asked: unknown
  isBehind = false
  hasTried = false
  /** What it last lagged behind. */
  awaited: unknown
  /** What a transition of the readers' own should bring, if there is still a need for one. */
  wanted: unknown
  setNote: ((note: Note) => void) | undefined

  join(): void {
    const value = this.wanted
    this.wanted = undefined
    if (value) startTransition(() => this.setNote!({ value, arrived: true }))
  }

  hurry(): void {
    this.value = undefined
    // Only a store update is urgent enough to interrupt a transition.
    this.observers![0]!.rerender()
  }
}

/** The screen of a hook, for as long as its component lasts. */
export function useScreen(): Screen {
  return (useRef<Screen>(undefined).current ??= new Screen())
}
