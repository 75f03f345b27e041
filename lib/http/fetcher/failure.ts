import { HttpError, type ProblemDetails } from '../../core/support/http-error.js'
import { textOf } from './body.js'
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
    // Naming a charset turns bad bytes into U+FFFD, which here is better than no body.
    const lenient = { ...type, charset: type.charset ?? 'utf-8' }
    const text = (body = await textOf(response, lenient, url, limit))
    body = text.trim() ? JSON.parse(text) : null
  } catch {
    // The body stays as text if it is not JSON, and undefined if it could not be read.
  }

  const error = new HttpError(response, body, url)
  const isRecord = typeof body === 'object' && body !== null && !Array.isArray(body)
  return isRecord && type.essence === 'application/problem+json'
    ? Object.assign(error, { problem: problemOf(body as object) })
    : error
}

/** Leaves out standard members of the wrong type, as RFC 9457 requires. */
function problemOf(body: object): ProblemDetails {
  const members: Record<string, unknown> = { ...body }
  for (const [name, type] of Object.entries(MEMBERS)) {
    if (typeof members[name] !== type) delete members[name]
  }
  return { type: 'about:blank', ...members }
}
