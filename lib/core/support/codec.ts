// How values become text, for pages and for storage. Only add-ons import this file, so that
// devalue stays out of an app that uses neither.
import { parse, stringify, unflatten, type StringifyOptions } from 'devalue'

/** What `JSON.parse` makes of the text that `encodeValue` wrote. */
export type ParsedValue = Parameters<typeof unflatten>[0]

const options: StringifyOptions = {
  operations: {
    // devalue would write the whole buffer behind a typed array or DataView. The rest of that buffer
    // may be large, or somebody else's data, so a partial view gets a copy of its own bytes.
    viewInfo(view: ArrayBufferView) {
      const { byteOffset, byteLength } = view
      const isWhole = view.buffer instanceof ArrayBuffer && byteLength === view.buffer.byteLength
      const buffer = isWhole
        ? view.buffer
        : new Uint8Array(view.buffer, byteOffset, byteLength).slice().buffer
      return { buffer, byteOffset: 0, byteLength, bufferByteLength: byteLength }
    },
  },
}

/**
 * Writes a value as JSON text that keeps Dates, Maps, BigInts, bytes and cycles, and is safe in a
 * `<script>`. Throws for a function or a class instance, with its place in the error's `path`.
 */
export function encodeValue(value: unknown): string {
  return stringify(value, undefined, options)
}

/** Reads the text that `encodeValue` wrote. Throws if it is malformed, and runs no code. */
export function decodeValue(text: string): unknown {
  return parse(text)
}

/** As `decodeValue`, for text that was parsed already as part of a larger JSON text or script. */
export function reviveValue(parsed: ParsedValue): unknown {
  return unflatten(parsed)
}
