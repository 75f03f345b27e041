import { noop } from './util.js'

/** The most bytes that a body may have, once decompressed, unless a fetcher is told otherwise. */
export const MAX_BODY_SIZE: number = 2 ** 28

/** The error for a body over the limit. */
export function tooLarge(url: string, limit: number): RangeError {
  return new RangeError(
    `cellquery: the body of ${url} is over ${limit} bytes. Raise httpFetcher's maxBodySize`,
  )
}

/** A reader of the body, if it is a web stream. React Native, node-fetch and mocks have none. */
export function readerOf(response: Response): ReadableStreamDefaultReader<Uint8Array> | undefined {
  return response.body?.getReader?.()
}

/** Reads a body to its end, or closes the connection and throws once it is over `limit` bytes. */
export async function readBytes(
  reader: ReadableStreamDefaultReader<Uint8Array>,
  url: string,
  limit: number,
): Promise<Uint8Array> {
  // One buffer that doubles, since a list of tiny chunks takes many times the room of its bytes.
  let bytes = new Uint8Array()
  let size = 0
  for (;;) {
    const { done, value } = await reader.read()
    if (done) return bytes.subarray(0, size)
    const end = size + value.length
    if (end > limit) {
      reader.cancel().catch(noop)
      throw tooLarge(url, limit)
    }
    if (end > bytes.length) {
      const larger = new Uint8Array(end + size)
      larger.set(bytes)
      bytes = larger
    }
    bytes.set(value, size)
    size = end
  }
}
