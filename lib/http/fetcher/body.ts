import { readBytes, readerOf, tooLarge } from '../../core/support/read-body.js'
import { noop } from '../../core/support/util.js'
import { isString } from '../../core/support/validate.js'
import { canDecode, decodeText } from './decode-text.js'
import { isJson, isText, mediaTypeOf, type MediaType } from './media-type.js'

/** The value of a successful response: parsed JSON, a string or bytes, by its content type. */
export async function valueOf(response: Response, url: string, limit: number): Promise<unknown> {
  if (response.status === 204 || response.status === 205) return null
  const type = mediaTypeOf(response)
  if (!isText(type)) {
    const body = await read(response, url, limit, false)
    // A copy, so that its `buffer` holds the body and nothing else.
    return isString(body) ? new TextEncoder().encode(body) : body.slice()
  }

  const text = await textOf(response, type, url, limit)
  if (!isJson(type)) return text
  try {
    return text.trim() ? JSON.parse(text) : null
  } catch (cause) {
    const message = `cellquery: the body of ${url} is sent as ${type.essence}, but is not JSON`
    throw new SyntaxError(`${message}: ${(cause as Error).message}`, { cause })
  }
}

/** The body as text. Without a `TextDecoder`, as in React Native, the platform decodes it. */
export async function textOf(
  response: Response,
  type: MediaType,
  url: string,
  limit: number,
): Promise<string> {
  const body = await read(response, url, limit, !canDecode())
  return isString(body) ? body : decodeText(body, type, url)
}

/** Reads a body of at most `limit` bytes: as a stream if it is one, and otherwise whole. */
async function read(
  response: Response,
  url: string,
  limit: number,
  asText: boolean,
): Promise<Uint8Array | string> {
  if (Number(response.headers.get('content-length')) > limit) {
    discard(response)
    throw tooLarge(url, limit)
  }
  const reader = !asText && readerOf(response)
  if (reader) return readBytes(reader, url, limit)
  // A mock may have only `text`.
  const asBytes = !asText && 'arrayBuffer' in (response as object)
  const body = asBytes ? new Uint8Array(await response.arrayBuffer()) : await response.text()
  if (body.length > limit) throw tooLarge(url, limit)
  return body
}

/** Frees the connection of a response that will not be read. */
export function discard(response: Response): void {
  response.body?.cancel?.().catch(noop)
}
