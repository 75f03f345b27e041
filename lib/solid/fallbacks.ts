import { batch, createEffect, createRoot, getOwner } from 'solid-js'
import { soon } from '../core/support/util.js'

// Solid cannot start a transition synchronously. So where new data has to reach it at once, the
// resources that the data makes load do not suspend a boundary whose content is already on screen.

const holds = /* @__PURE__ */ new Set<object>()

/** Whether a resource that is made now is the result of such data. */
export function areFallbacksHeld(): boolean {
  return holds.size > 0
}

/** Makes `areFallbacksHeld` true until the result is called. */
export function holdFallbacks(): () => void {
  const hold = {}
  holds.add(hold)
  return () => void holds.delete(hold)
}

/** Runs `update` as a batch, and holds fallbacks until Solid has rendered it. */
export function withoutFallbacks(update: () => void): void {
  const release = holdFallbacks()
  // The effect below waits if this is part of a transition, and is dropped if rendering throws.
  soon(release)
  batch(() => {
    update()
    // Effects run after rendering, even when the app's own batch puts that off.
    createRoot((dispose) => createEffect(() => (release(), dispose())), null)
  })
}

/** Whether the nearest `<Suspense>` has shown its content. Solid does not export its context. */
export function isInShownBoundary(): boolean {
  const context = (getOwner()?.context ?? {}) as Record<symbol, unknown>
  return Object.getOwnPropertySymbols(context).some((id) => {
    const { inFallback, resolved } = Object(context[id]) as Record<string, unknown>
    return !!inFallback && resolved === true
  })
}
