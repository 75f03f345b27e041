import {
  createComputed,
  createRoot,
  getListener,
  onCleanup,
  type Accessor,
  type Resource,
} from 'solid-js'

/** A resource that is whichever one `current` gives. */
export function forward(current: Accessor<Resource<unknown>>): Resource<unknown> {
  const suspending = (read: () => unknown) => (): unknown => {
    // Render effects do not run until a transition ends, so the transition would never learn that
    // the next resource is loading. A computation, which does run, reads it in their place.
    const reader = getListener()
    if (reader && !reader.pure && !reader.user) {
      // It is the effect's sibling: to update a child, Solid would first run the effect.
      const watch = (): void => createComputed(() => quietly(read))
      onCleanup(createRoot((dispose) => (watch(), dispose), reader.owner))
    }
    return read()
  }
  return Object.defineProperties(
    suspending(() => current()()),
    {
      latest: { get: suspending(() => current().latest) },
      state: { get: () => current().state },
      loading: { get: () => current().loading },
      error: { get: (): unknown => current().error },
    },
  ) as Resource<unknown>
}

function quietly(read: () => unknown): void {
  try {
    read()
  } catch {
    // The real reader gets the same error.
  }
}
