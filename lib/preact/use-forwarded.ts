// Importing this package, and not only its core, is what lets Preact render a signal.
import { computed, Signal, signal, untracked } from '@preact/signals'
import { useLayoutEffect, useMemo } from 'preact/hooks'
import { TimedComputed } from '../core/cells/cell.js'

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
export function useForwarded<Source extends object>(source: Source): Source {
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
  const members = Object.entries(target.peek().source).map(([name, member]) => {
    const memberOf = <Member>(source: Source): Member => source[name as keyof Source] as Member
    if (!(member instanceof Signal)) {
      type Action = (...args: unknown[]) => unknown
      const action: Action = (...args) =>
        untracked(() => memberOf<Action>(target.value.source)(...args))
      return [name, action]
    }

    function read(): unknown {
      const { source, isMounted } = target.value
      if (isMounted) return memberOf<Signal>(source).value
      // Mounting tries a failed key again. A component that threw the old error would never mount.
      return name === 'error' ? undefined : memberOf<Signal>(source).peek()
    }
    return [name, member instanceof TimedComputed ? new TimedComputed(read) : computed(read)]
  })
  return Object.fromEntries(members) as Source
}
