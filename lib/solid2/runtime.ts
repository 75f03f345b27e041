// What only Solid 2 exports is read from the namespace, here alone. A named import would fail to
// link under Solid 1, before `checkSolidVersion` could say what to do.
import * as solid from 'solid-js'

/** Throws if the installed Solid is not the one that this entry point is for. */
export function checkSolidVersion(): void {
  if ((solid as Partial<typeof solid>).isHydrating) return
  throw new Error(
    'cellquery: "cellquery/solid2" needs Solid 2. With Solid 1, import "cellquery/solid".',
  )
}

/** Whether the caller is taking over a page that a server rendered. */
export function isHydrating(): boolean {
  return solid.isHydrating()
}

/** Reads without tracking. Gives `undefined` where the read would have to wait. */
export function ifReady<T>(read: () => T): T | undefined {
  try {
    return detached(read)
  } catch (error) {
    if (error instanceof solid.NotReadyError) return undefined
    throw error
  }
}

let onServer: boolean | undefined

/** Whether this is Solid's server build. Asking `@solidjs/web` would tie us to one renderer. */
export function isServer(): boolean {
  if (onServer === undefined) {
    onServer = true
    // A server never computes such a memo. A client does so at once, as it has no owner to hydrate.
    detached(() => solid.createMemo(() => (onServer = false), { ssrSource: 'client' }))
  }
  return onServer
}

/** Runs `action` outside Solid's graph, where the user's callbacks may read and write signals. */
export function detached<T>(action: () => T): T {
  return solid.runWithOwner(null, () => solid.untrack(action))
}

/** Runs `action` just after the pending update, as an update of its own. */
export function onFlush(action: () => void): void {
  detached(() => solid.onFlush(action))
}

/** Reads a value that Solid may still be holding back. */
export function latest<T>(read: () => T): T {
  return solid.latest(read)
}
