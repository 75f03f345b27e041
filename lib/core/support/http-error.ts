/** A server's own account of an error, as in RFC 9457. */
export interface ProblemDetails {
  /** A URI for the kind of problem: `about:blank` if the server gave none. */
  readonly type: string
  readonly title?: string
  readonly status?: number
  readonly detail?: string
  readonly instance?: string
  readonly [extension: string]: unknown
}

/** A response whose status is outside 2xx. */
export class HttpError extends Error {
  override readonly name = 'HttpError'
  declare readonly status: number
  declare readonly url: string
  declare readonly headers: Headers
  /** Parsed if it is JSON, else text. */
  declare readonly body: unknown
  /** Set by `cellquery/http` when the response is `application/problem+json`. */
  declare readonly problem?: ProblemDetails

  /** `url` stands in for a response that has none, as one made by hand does. */
  constructor(response: Response, body?: unknown, url = '') {
    const { status, statusText, headers } = response
    url = response.url || url
    super(`Unable to fetch the data: ${[statusText, status, url].filter(Boolean).join(', ')}`)
    this.status = status
    this.url = url
    this.headers = headers
    this.body = body
  }
}
