import type { Box } from '../core/cells/state.js'
import type { Viewer } from './viewer.js'

/** A value, with what tells whether it may stand in for a later one. */
export interface Frame<T = unknown> extends Box<T> {
  readonly owner: Viewer
  readonly epoch: number
}

/** The state of a key's value and requests. */
export interface Status {
  /** When the value expires. Without a value, a Date in the past. */
  readonly expiresAt: Date
  /** The value is missing or past its expiry. */
  readonly isExpired: boolean
  /** A request is in flight. */
  readonly isRefetching: boolean
  /** An async mutation is pending. */
  readonly isMutating: boolean
}

/** All that one hook can show of its key at one moment. Named as the hooks' results are. */
export interface View extends Status {
  readonly data: Frame | undefined
  readonly isPending: boolean
  readonly isLoading: boolean
  readonly error: unknown
  readonly epoch: number
}
