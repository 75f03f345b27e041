import type { Request } from '../cells/state.js'
import type { FetcherAdditional } from '../options.js'
import { requestsBySignal } from '../requests/request.js'
import { RequestHandle } from '../requests/request-handle.js'
import { abortReason, abortWith } from '../support/abort.js'
import { refuse } from '../support/refuse.js'
import { defer, noop, soon, type Deferred, type Timer } from '../support/util.js'

/** However many calls keep coming, a batch is sent this many milliseconds after its first. */
const LONGEST_WAIT = 100
/** A render that is interrupted may take this many turns to reach its next row. */
const TURNS_FOR_A_RENDER = 4

type FetchMany = (argsList: unknown[], additional: FetcherAdditional) => unknown

/** One key's part in a batch. */
interface Load extends Deferred {
  readonly args: unknown
  readonly additional: FetcherAdditional
}

interface Batch {
  readonly loads: Load[]
  readonly openedAt: number
  /** How many turns in a row must bring no call before it is sent. */
  quietTurns: number
  timer?: Timer
}

/** Turns `fetchMany` into a fetcher of one key, whose calls share requests. */
export function batchLoader(
  fetchMany: FetchMany,
  maxBatch: number,
): (args: unknown, additional: FetcherAdditional) => Promise<unknown> {
  /** By instance: on a server, two of them are two users. */
  const open = new WeakMap<object, Batch>()

  function close(owner: object, batch: Batch): void {
    clearTimeout(batch.timer)
    if (open.get(owner) !== batch) return
    open.delete(owner)
    void send(fetchMany, batch.loads)
  }

  /** React mounts suspended rows a slice at a time, so wait until a turn has brought no more. */
  function closeWhenIdle(owner: object, batch: Batch, turnsLeft = batch.quietTurns): void {
    const { length } = batch.loads
    if (open.get(owner) !== batch) return
    batch.timer = setTimeout(() => {
      const isGrowing = batch.loads.length > length
      const hasTime = Math.abs(Date.now() - batch.openedAt) < LONGEST_WAIT
      if (hasTime && isGrowing) closeWhenIdle(owner, batch)
      else if (hasTime && turnsLeft > 1) closeWhenIdle(owner, batch, turnsLeft - 1)
      else close(owner, batch)
    })
  }

  return (args, additional) => {
    const store = requestsBySignal.get(additional.signal)?.entry.store
    const owner = store ?? additional
    const batch = open.get(owner) ?? { loads: [], openedAt: Date.now(), quietTurns: 1 }
    if (store?.isDeferring) batch.quietTurns = TURNS_FOR_A_RENDER
    const load = { ...defer(), args, additional }
    open.set(owner, batch)
    if (batch.loads.push(load) >= maxBatch) close(owner, batch)
    else if (batch.loads.length === 1) soon(() => closeWhenIdle(owner, batch))
    return load.promise
  }
}

async function send(fetchMany: FetchMany, all: Load[]): Promise<void> {
  const loads = all.filter(({ additional: { signal }, reject }) => {
    if (signal.aborted) reject(abortReason(signal))
    return !signal.aborted
  })
  if (loads.length === 0) return

  const controller = new AbortController()
  let wanted = loads.length
  for (const { additional } of loads) {
    additional.signal.addEventListener('abort', () => --wanted === 0 && abortWith(controller))
  }
  const requests = loads.flatMap(({ additional }) => requestsBySignal.get(additional.signal) ?? [])
  const passOn = standInFor(requests, controller.signal)
  try {
    const additional = { ...loads[0]!.additional, signal: controller.signal }
    const results = await fetchMany(
      loads.map(({ args }) => args),
      additional,
    )
    if (!Array.isArray(results) || results.length !== loads.length) {
      refuse(
        'fetchMany',
        `a function that returns one result for each of its ${loads.length} arguments, in order`,
      )
    }
    passOn()
    loads.forEach(({ resolve, reject }, index) => {
      const result: unknown = results[index]
      if (isError(result)) reject(result)
      else resolve(result)
    })
  } catch (error) {
    for (const { reject } of loads) reject(error)
  }
}

/**
 * Gives a batch's signal a request of its own, on which a fetcher can note what it learns of the
 * answer, such as `no-store`. Returns a function that passes that on to the requests of the keys.
 */
function standInFor(requests: Request[], signal: AbortSignal): () => void {
  if (requests.length === 0) return noop
  // An answer from another tab must be recent enough for every key, so for the most demanding one.
  const cutoff = (request: Request): number => new RequestHandle(request).outdatedUntil
  const strictest = requests.reduce((a, b) => (cutoff(b) > cutoff(a) ? b : a))
  const standIn: Request = { ...strictest, hints: undefined }
  requestsBySignal.set(signal, standIn)

  return () => {
    const { hints, startedAt } = standIn
    for (const request of requests) {
      // The ETag stays behind: it is for this very list of keys, and holds on to the whole body.
      request.hints = hints && { freshFor: hints.freshFor, noStore: hints.noStore }
      if (startedAt < strictest.startedAt) {
        Object.assign(request, { startedAt: Math.min(request.startedAt, startedAt) })
      }
    }
  }
}

/** Under Jest, the errors of Node's own modules come from another realm and fail `instanceof`. */
function isError(value: unknown): boolean {
  return value instanceof Error || Object.prototype.toString.call(value) === '[object Error]'
}
