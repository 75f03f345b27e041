import type { Hints } from '../../core/extension.js'
import { isAmount, isString } from '../../core/support/validate.js'
import { storedResponses, type StoredResponse } from '../fetcher/hints.js'

/** Part of every message, and of the names of the lock and channel, so that versions never meet. */
export const VERSION = 1

/** What a tab asks of an answer. Times are `Date.now()`, which all the tabs of a browser share. */
export interface Need {
  /** The answer must not have arrived before this. */
  readonly askedAt: number
  /** Its request must have begun after this. */
  readonly after: number
}

/** A leader's result. */
export interface Answer {
  readonly type: 'answer'
  readonly startedAt: number
  readonly endedAt: number
  readonly value: unknown
  readonly freshFor: number | null
  readonly noStore: boolean
  readonly responses: readonly (StoredResponse & { readonly asked: string })[]
}

/** What tabs say to each other about one key. The names are a wire format: see docs/reference/formats.md. */
export type TabMessage = Answer | ({ readonly type: 'want' } & Need) | { readonly type: 'alone' }

/** Whether an answer is recent enough for a need. */
export function meets(answer: Answer, need: Need): boolean {
  return answer.startedAt > need.after && answer.endedAt >= need.askedAt
}

/** The answer for a value that has just arrived. */
export function answerOf(value: unknown, startedAt: number, hints: Hints | undefined): Answer {
  return {
    type: 'answer',
    startedAt,
    endedAt: Date.now(),
    value,
    freshFor: hints?.freshFor ?? null,
    noStore: !!hints?.noStore,
    responses: Array.from(storedResponses(hints), ([asked, { url, etag, cacheControl, body }]) => ({
      asked,
      url,
      etag,
      cacheControl,
      body,
    })),
  }
}

/** The hints of an answer, less the time that it spent on its way. */
export function hintsOf({ freshFor, endedAt, noStore, responses }: Answer): Hints {
  const age = Math.max(0, Date.now() - endedAt)
  return {
    freshFor: freshFor === null ? undefined : Math.max(0, freshFor - age),
    noStore,
    memo: new Map(responses.map(({ asked, ...response }) => [asked, response])),
  }
}

/** The message in what a channel delivered, if that is well formed. */
export function readMessage(data: unknown): TabMessage | undefined {
  const fields = Object(data) as Record<string, unknown>
  const { version, type, freshFor, responses } = fields
  const isWellFormed =
    type === 'alone' ||
    (type === 'want' && [fields.askedAt, fields.after].every(isAmount)) ||
    (type === 'answer' &&
      [fields.startedAt, fields.endedAt].every(isAmount) &&
      (freshFor === null || isAmount(freshFor)) &&
      typeof fields.noStore === 'boolean' &&
      Array.isArray(responses) &&
      responses.every(isResponse))
  return version === VERSION && isWellFormed ? (data as TabMessage) : undefined
}

function isResponse(response: unknown): boolean {
  const { asked, url, etag, cacheControl } = Object(response) as Record<string, unknown>
  return [asked, url, etag, cacheControl ?? ''].every(isString)
}
