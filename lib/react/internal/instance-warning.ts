// Only development builds hold this file.
import { hasUser } from '../../core/support/environment.js'
import type { SuspendedLoad } from './suspended-loads.js'

const SUSPICIOUS_RESTARTS = 5

/** The latest load that was its instance's first, unless a render came back for it. */
let last: { key: string; restarts: number; endedAt?: number } | undefined

/** Warns when instance after instance loads one key, and no render comes back for the answer. */
export function warnOfRestarts(load: SuspendedLoad): void {
  if (!hasUser()) return
  const { key } = load.cell.entry
  // React may render several times before the first of those loads ends.
  if (last?.key === key && !last.endedAt) return
  const restarts = last?.key === key && Date.now() - last.endedAt! < 1000 ? last.restarts + 1 : 0
  const record: typeof last = (last = { key, restarts })
  void load.promise.then(() => (record.endedAt = Date.now()))
  const { renew, unpin } = load
  load.unpin = () => {
    if (last === record) last = undefined
    unpin()
  }
  load.renew = (options) => {
    if (load.isSettled) last = undefined
    renew(options)
  }
  if (restarts !== SUSPICIOUS_RESTARTS) return
  console.error(
    `cellquery: ${JSON.stringify(key)} keeps loading, each time on a new instance. React discards ` +
      'the state of a component that suspends before it has mounted, so createQuery() runs again, ' +
      'even inside useState or useMemo. Put a <Suspense> boundary between that component and the ' +
      'hooks, or let <QueryProvider> make the instance.',
  )
}
