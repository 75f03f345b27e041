import { noop } from '../../core/support/util.js'
import { decodeText } from './decode-text.js'
import { mediaTypeOf } from './media-type.js'
import { discard } from './send.js'

/** The chunks of a body. Safari cannot iterate a stream by itself. */
export async function* chunksOf(response: Response): AsyncGenerator<Uint8Array> {
  const reader = response.body?.getReader()
  // Some stand-ins for `fetch` have no streams.
  if (!reader) return yield new Uint8Array(await response.arrayBuffer())
  try {
    for (let step = await reader.read(); !step.done; step = await reader.read()) yield step.value
  } finally {
    reader.cancel().catch(noop)
  }
}

/** Reads a body, and stops as soon as it is known to be over `limit` bytes once decompressed. */
export async function readBytes(
  response: Response,
  url: string,
  limit: number,
): Promise<Uint8Array> {
  const check = (size: number): void => {
    if (!(size > limit)) return
    discard(response)
    throw new RangeError(
      `cellquery: the body of ${url} is over ${limit} bytes. Raise maxBodySize to accept it`,
    )
  }
  check(Number(response.headers.get('content-length')))

  const chunks: Uint8Array[] = []
  let size = 0
  for await (const chunk of chunksOf(response)) {
    check((size += chunk.length))
    chunks.push(chunk)
  }
  const bytes = new Uint8Array(size)
  let offset = 0
  for (const chunk of chunks) {
    bytes.set(chunk, offset)
    offset += chunk.length
  }
  return bytes
}

/** The value of a successful response: parsed JSON, a string or bytes, by its content type. */
export async function readBody(response: Response, url: string, limit: number): Promise<unknown> {
  if (response.status === 204 || response.status === 205) return null
  const bytes = await readBytes(response, url, limit)
  const type = mediaTypeOf(response)
  const isJson = /[/+]json$/.test(type.essence)
  if (!isJson && !/^text\/|[/+]xml$/.test(type.essence)) return bytes

  const text = decodeText(bytes, type, url)
  if (!isJson) return text
  try {
    return text.trim() ? JSON.parse(text) : null
  } catch (cause) {
    const message = `cellquery: the body of ${url} is sent as ${type.essence}, but is not JSON`
    throw new SyntaxError(`${message}: ${(cause as Error).message}`, { cause })
  }
}
