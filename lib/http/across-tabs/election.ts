import type { RequestHandle } from '../../core/extension.js'
import { abortReason } from '../../core/support/abort.js'
import { cloneable } from '../../core/support/cloning.js'
import { defer, MAX_DELAY, noop, type Timer } from '../../core/support/util.js'
import { addHints } from '../fetcher/hints.js'
import {
  answerOf,
  hintsOf,
  meets,
  readMessage,
  VERSION,
  type Answer,
  type Need,
  type TabMessage,
} from './tab-message.js'

/**
 * How long the leader, the tab that got the lock, keeps it after answering. Locks and messages are
 * not ordered with each other, so a tab could otherwise be granted the lock just before the answer reached it, and fetch again.
 */
const HOLD_AFTER_ANSWER = 1000

/** One call of a shared fetcher. */
export interface Call {
  /** Names the lock and the channel. */
  readonly name: string
  readonly need: Need
  readonly timeout: number
  readonly signal: AbortSignal | undefined
  readonly request: RequestHandle | undefined
  readonly fetch: () => unknown
}

/** Settles a call with another tab's answer or, if this tab gets the lock first, with its own. */
export function elect(call: Call): Promise<unknown> {
  const { name, need, timeout, signal, request } = call
  const result = defer()
  const channel = new BroadcastChannel(name)
  /** Withdraws the requests for locks that are still queued. */
  const queued = new AbortController()
  /** The locks that were granted are held until this settles. */
  const finished = defer<void>()
  let timer: Timer | undefined
  let answer: Answer | undefined

  const post = (message: TabMessage): void => channel.postMessage({ version: VERSION, ...message })
  const abort = (): void => {
    // A leader's fetcher has the signal too, and may have an error of its own to give.
    if (!queued.signal.aborted) result.reject(abortReason(signal))
    finish()
  }

  function stopWaiting(): void {
    clearTimeout(timer)
    queued.abort()
  }

  function finish(): void {
    stopWaiting()
    channel.close()
    signal?.removeEventListener('abort', abort)
    finished.resolve()
  }

  async function fetchHere(): Promise<unknown> {
    return call.fetch()
  }

  function fetchUnshared(): void {
    if (queued.signal.aborted) return
    finish()
    result.resolve(fetchHere())
  }

  function lead(): void {
    stopWaiting()
    const startedAt = Date.now()
    const fetching = fetchHere()
    // If it fails, the next tab in line has its own try.
    fetching.then((value) => share(value, startedAt)).catch(finish)
    fetching.then(result.resolve, result.reject)
  }

  function share(value: unknown, startedAt: number): void {
    if (answer || signal?.aborted) return
    const copy = cloneable(answerOf(value, startedAt, request?.hints))
    try {
      if (copy) return post(keepForLateTabs(copy.value as Answer))
    } catch {
      // The platform refused to clone it after all.
    }
    post({ type: 'alone' })
    finish()
  }

  function keepForLateTabs(latest: Answer): Answer {
    // A copy, since the caller may change the value before a late tab is sent it.
    answer = structuredClone(latest)
    timer = setTimeout(finish, HOLD_AFTER_ANSWER)
    return answer
  }

  /** A leader takes another's answer too, since its own fetch may be the one that hangs. */
  function accept(offered: Answer): void {
    const isLeading = queued.signal.aborted
    if (!meets(offered, need)) return isLeading ? undefined : post({ type: 'want', ...need })
    if (request) {
      addHints(request, hintsOf(offered))
      // Tab sync ranks an answer by this time, and would otherwise pass it on as newer than it is.
      request.startedAt = Math.min(request.startedAt, offered.startedAt)
    }
    result.resolve(offered.value)
    if (isLeading) keepForLateTabs(offered)
    else finish()
  }

  /**
   * Tabs whose timeout has passed would all steal the leader's lock at once. So they queue for one more lock,
   * and only the winner of that steals, which spares later calls the wait.
   */
  function queue(round: number): void {
    const lock = round === 0 ? name : `${round}:${name}`
    const hold = (): Promise<void> => finished.promise
    navigator.locks
      .request(lock, { signal: queued.signal }, () => {
        if (queued.signal.aborted) return undefined
        if (round > 0) navigator.locks.request(name, { steal: true }, hold).catch(noop)
        lead()
        return hold()
      })
      // Locks are denied to a sandboxed frame, or where storage is blocked.
      .catch(fetchUnshared)
    if (timeout <= MAX_DELAY) timer = setTimeout(() => queue(round + 1), timeout)
  }

  channel.onmessageerror = fetchUnshared
  channel.onmessage = ({ data }) => {
    const message = readMessage(data)
    if (message?.type === 'alone') fetchUnshared()
    else if (message?.type === 'want' && answer) {
      // A tab that asks in the millisecond of the answer may be reacting to it, and want a new one.
      if (meets(answer, message) && answer.endedAt > message.askedAt) post(answer)
      else finish()
    } else if (message?.type === 'answer' && !answer) accept(message)
  }
  signal?.addEventListener('abort', abort)
  post({ type: 'want', ...need })
  queue(0)
  return result.promise
}
