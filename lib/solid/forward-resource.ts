import {
  createComputed,
  createRoot,
  getListener,
  onCleanup,
  type Accessor,
  type Resource,
} from 'solid-js'
import { isInRenderEffect } from './internals.js'
import type { KeyResource } from './key-resource.js'

/** A resource that is whichever one `current` gives. */
export function forward(current: Accessor<KeyResource>): Resource<unknown> {
  const suspending = (pick: (resource: Resource<unknown>) => unknown) => (): unknown => {
    // Render effects do not run until a transition ends, so the transition would never learn that
    // the next resource is loading. A computation, which does run, reads it in their place.
    if (isInRenderEffect()) {
      // It is the effect's sibling: to update a child, Solid would first run the effect.
      const watch = (): void => createComputed(() => tryRead(() => pick(current().resource)))
      onCleanup(createRoot((dispose) => (watch(), dispose), getListener()!.owner))
    }
    const { resource, upToDate } = current()
    return upToDate ? upToDate(() => pick(resource)) : pick(resource)
  }
  return Object.defineProperties(
    suspending((resource) => resource()),
    {
      latest: { get: suspending((resource) => resource.latest) },
      state: { get: () => current().resource.state },
      loading: { get: () => current().resource.loading },
      error: { get: (): unknown => current().resource.error },
    },
  ) as Resource<unknown>
}

function tryRead(read: () => unknown): void {
  try {
    read()
  } catch {
    // The real reader gets the same error.
  }
}
