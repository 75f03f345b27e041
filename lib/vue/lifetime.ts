import { batch, effect, signal, untracked, type ReadonlySignal } from '@preact/signals-core'
import {
  computed,
  getCurrentInstance,
  hasInjectionContext,
  inject,
  onActivated,
  onDeactivated,
  onMounted,
  onScopeDispose,
  ssrContextKey,
  watch,
  type ComponentInternalInstance,
} from 'vue'
import { hasUser } from '../core/support/environment.js'

/** When a composable's source of signals is in use. */
export interface Lifetime<Source> {
  /** The source for the current key, if there is a key. Vue tracks calls of it. */
  readonly current: () => Source | undefined
  /** The source whose changes must reach the refs. After a new key, it may not be active yet. */
  readonly watched: ReadonlySignal<Source | undefined>
  /** The source that is being kept up to date, if any. */
  readonly active: ReadonlySignal<Source | undefined>
  /** Keeps the source active, even on a server, until it is not pending or the scope ends. */
  readonly waitWhile: (isPending: (source: Source) => boolean) => Promise<void>
}

/** Vue never stops an app's scopes on a server. A router's guards run before it has an SSR context. */
function isOnServer(): boolean {
  return hasInjectionContext() && (!!inject(ssrContextKey, null) || !hasUser())
}

function isDeactivated(component: ComponentInternalInstance | null): boolean {
  return !!component && (component.isDeactivated || isDeactivated(component.parent))
}

/**
 * Keeps the current source active until the effect scope ends, except on a server and while
 * `<KeepAlive>` has put the component away. `activate` returns how to undo it.
 */
export function useLifetime<Source>(
  sourceNow: () => Source | undefined,
  activate?: (source: Source) => () => void,
): Lifetime<Source> {
  const latest = computed(sourceNow)
  const current = (): Source | undefined => latest.value
  // A bad key or option throws to the caller here. From a watcher, Vue would only report it.
  current()

  const component = getCurrentInstance()
  // A component has an element this early only if it is hydrating. A request must then wait for the
  // mount, or `isRefetching` would differ from what the server rendered.
  const isHydrating = !!component?.vnode.el
  let isShown = !isOnServer() && !isHydrating && !isDeactivated(component)
  let hasEnded = false
  let waits = 0
  let lastRead: Source | undefined

  const watched = signal<Source>()
  const active = signal<Source>()
  effect(() => {
    const source = active.value
    return source && untracked(() => activate?.(source))
  })

  const isInUse = (): boolean => !hasEnded && (isShown || waits > 0)

  function update(): void {
    const source = isInUse() ? current() : undefined
    batch(() => (active.value = watched.value = lastRead = source))
  }

  function read(): Source | undefined {
    const source = latest.value
    if (source !== lastRead && isInUse()) watched.value = lastRead = source
    return source
  }

  function setShown(shown: boolean): void {
    isShown = shown
    update()
  }

  // This runs before the render, and not on each change, so that two writes make one request.
  watch(current, update)
  onScopeDispose(() => {
    hasEnded = true
    update()
  }, true)
  if (component) {
    if (isHydrating) onMounted(() => setShown(!isDeactivated(component)))
    onActivated(() => setShown(true))
    onDeactivated(() => setShown(false))
  }
  update()

  async function waitWhile(isPending: (source: Source) => boolean): Promise<void> {
    const isOver = (source: Source | undefined): boolean => !source || !isPending(source)
    if (untracked(() => isOver(current()))) return
    waits++
    let stop: (() => void) | undefined
    try {
      update()
      await new Promise<void>((resolve) => {
        stop = effect(() => {
          if (isOver(active.value)) resolve()
        })
      })
    } finally {
      stop?.()
      waits--
      update()
    }
  }

  return { current: read, watched, active, waitWhile }
}
