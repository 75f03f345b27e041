import { HttpError, type ProblemDetails } from '../../core/requests/http-error.js'
import { readBytes } from './body.js'
import { decodeText } from './decode-text.js'
import { mediaTypeOf } from './media-type.js'

const MEMBERS = {
  type: 'string',
  title: 'string',
  status: 'number',
  detail: 'string',
  instance: 'string',
}

/** The error for a response outside 2xx. It keeps its status, whatever becomes of its body. */
export async function failureOf(
  response: Response,
  url: string,
  limit: number,
): Promise<HttpError> {
  const type = mediaTypeOf(response)
  let body: unknown
  try {
    const bytes = await readBytes(response, url, limit)
    const text = (body = decodeText(bytes, { ...type, charset: type.charset ?? 'utf-8' }, url))
    body = text.trim() ? JSON.parse(text) : null
  } catch {}

  const error = new HttpError(response, body, url)
  const isRecord = typeof body === 'object' && body !== null && !Array.isArray(body)
  return isRecord && type.essence === 'application/problem+json'
    ? Object.assign(error, { problem: problemOf(body as object) })
    : error
}

/** RFC 9457 has a member of the wrong type count as absent. */
function problemOf(body: object): ProblemDetails {
  const members: Record<string, unknown> = { ...body }
  for (const [name, type] of Object.entries(MEMBERS)) {
    if (typeof members[name] !== type) delete members[name]
  }
  return { type: 'about:blank', ...members }
}
