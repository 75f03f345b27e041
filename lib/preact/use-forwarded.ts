// Importing this package, and not only its core, is what lets Preact render a signal.
import { computed, Signal, signal } from '@preact/signals'
import { useLayoutEffect, useMemo } from 'preact/hooks'
import { TimedComputed } from '../core/cells/cell.js'
import type { Members } from '../signals/views/follow.js'

interface Target<Source> {
  readonly source: Source
  readonly isMounted: boolean
}

/**
 * Gives a component signals and functions that stand for those of its latest `source`.
 *
 * They keep their identity when the source changes, as `useComputed` and `useSignalEffect` hold on
 * to the signals of their first render. And they watch the source only while the component is
 * mounted, so a render that never commits, as on a server, starts no request or timer.
 */
export function useForwarded<Source extends object>(source: Source): Members<Source> {
  const [target, forwarded] = useMemo(() => {
    const target = signal({ source, isMounted: false })
    return [target, forward(target)] as const
  }, [])

  const { source: last, isMounted } = target.peek()
  // Unwatched fields do not hear of changes, so each render before the mount has them look again.
  if (source !== last || !isMounted) target.value = { source, isMounted }

  useLayoutEffect(() => {
    const setMounted = (isMounted: boolean): void => {
      target.value = { ...target.peek(), isMounted }
    }
    setMounted(true)
    return () => setMounted(false)
  }, [])

  return forwarded
}

function forward<Source extends object>(target: Signal<Target<Source>>): Source {
  const { source } = target.peek()
  const forwarded = {} as Record<keyof Source, unknown>
  for (const name in source) {
    const member = source[name]
    if (member instanceof TimedComputed) forwarded[name] = new TimedComputed(reader(target, name))
    else if (member instanceof Signal) forwarded[name] = computed(reader(target, name))
    else if (name !== 'dispose') forwarded[name] = caller(target, name)
  }
  return forwarded as Source
}

function reader<Source>(target: Signal<Target<Source>>, name: keyof Source): () => unknown {
  return () => {
    const { source, isMounted } = target.value
    const field = source[name] as Signal<unknown>
    if (isMounted) return field.value
    // Mounting tries a failed key again. A component that threw the old error would never mount.
    return name === 'error' ? undefined : field.peek()
  }
}

type Action = (...args: unknown[]) => unknown

function caller<Source>(target: Signal<Target<Source>>, name: keyof Source): Action {
  return (...args) => (target.peek().source[name] as Action)(...args)
}
