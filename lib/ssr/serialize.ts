import { decodeValue, encodeValue } from '../core/support/codec.js'
import { refuse } from '../core/support/refuse.js'
import { isString } from '../core/support/validate.js'
import { checkState, type DehydratedEntry, type DehydratedState } from './format.js'

/** Turns a state into JSON text that keeps Dates, Maps and BigInts, and is safe in a `<script>`. */
export function serialize(state: DehydratedState): string {
  checkState(state)
  if (state.pending?.length) {
    refuse(
      'state',
      'one made without pending: true, as text cannot hold promises. Await the requests first',
    )
  }
  try {
    return encodeValue(state)
  } catch (error) {
    state.entries.forEach(checkValue)
    throw error
  }
}

function checkValue({ key, value }: DehydratedEntry): void {
  try {
    encodeValue(value)
  } catch (cause) {
    const { message = cause, path = '' } = Object(cause) as { message?: unknown; path?: string }
    throw new TypeError(
      `cellquery: cannot serialize the value of ${JSON.stringify(key)}: ${String(message)} ` +
        `(at value${path}). Cache plain data, or leave the key out with the filter option`,
      { cause },
    )
  }
}

/** Reads the text that `serialize` made. It runs no code. */
export function deserialize(text: string): DehydratedState {
  const expected = 'the whole string that serialize() returns'
  if (!isString(text)) refuse('text', expected)
  let state: unknown
  try {
    state = decodeValue(text)
  } catch (cause) {
    refuse('text', expected, { cause })
  }
  checkState(state)
  return state
}
