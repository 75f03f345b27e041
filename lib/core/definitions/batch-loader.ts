import type { FetcherAdditional } from '../options.js'
import { requestsBySignal } from '../requests/request.js'
import { abortReason, abortWith } from '../support/abort.js'
import { refuse } from '../support/refuse.js'
import { defer, soon, type Deferred, type Timer } from '../support/util.js'

/** However many calls keep coming, a batch is sent this many milliseconds after its first. */
const LONGEST_WAIT = 100

type FetchMany = (argsList: unknown[], additional: FetcherAdditional) => unknown

/** One key's part in a batch. */
interface Load extends Deferred {
  readonly args: unknown
  readonly additional: FetcherAdditional
}

interface Batch {
  readonly loads: Load[]
  readonly openedAt: number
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
  function closeWhenIdle(owner: object, batch: Batch): void {
    const { length } = batch.loads
    if (open.get(owner) !== batch) return
    batch.timer = setTimeout(() => {
      const isGrowing = batch.loads.length > length
      if (isGrowing && Math.abs(Date.now() - batch.openedAt) < LONGEST_WAIT)
        closeWhenIdle(owner, batch)
      else close(owner, batch)
    })
  }

  return (args, additional) => {
    const owner = requestsBySignal.get(additional.signal)?.entry.store ?? additional
    const batch = open.get(owner) ?? { loads: [], openedAt: Date.now() }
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
    loads.forEach(({ resolve, reject }, index) => {
      const result: unknown = results[index]
      if (result instanceof Error) reject(result)
      else resolve(result)
    })
  } catch (error) {
    for (const { reject } of loads) reject(error)
  }
}
