// Only development builds hold this file.

const SUSPICIOUS_RESTARTS = 3

/** The latest load that was its instance's first. */
let last: { key: string; restarts: number; endedAt?: number } | undefined

/** Warns when instance after instance loads one key, and no render comes back for the answer. */
export function noteFirstLoad(key: string, ended: Promise<unknown>): void {
  const isRestart = last?.key === key && Date.now() - (last.endedAt ?? -Infinity) < 1000
  const load: typeof last = (last = { key, restarts: isRestart ? last!.restarts + 1 : 0 })
  void ended.then(() => (load.endedAt = Date.now()))
  if (load.restarts !== SUSPICIOUS_RESTARTS) return
  console.error(
    `cellquery: ${JSON.stringify(key)} keeps loading, each time on a new instance. React discards ` +
      'the state of a component that suspends before it has mounted, so createQuery() runs again, ' +
      'even inside useState or useMemo. Put a <Suspense> boundary between that component and the ' +
      'hooks, or let <QueryProvider> make the instance.',
  )
}

/** A render has come back to the instance that it suspended on. */
export function noteReturn(): void {
  last = undefined
}
