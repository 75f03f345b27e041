// Only development builds hold this file, as only they have `act`.
import { useLayoutEffect, useRef } from 'react'
import type { Store } from '../../core/cells/store.js'
import { isActing, useTransitionReducer } from './react-timing.js'
import { finishBlocked, probes } from './updates.js'

/**
 * An async action can suspend a background render above its readers. That shows as React going idle,
 * but not under `act`, which renders when it likes. So there the provider, which is rendered first,
 * takes part in the render and finds out whether it is blocked.
 */
export function useActProbe(own: Store): void {
  // A second transition on this reducer would be tied to the first, which may be suspended.
  const isOut = useRef(false)
  const [count, dispatch] = useTransitionReducer<number, void>(
    (last = 0) => last + 1,
    () => {
      isOut.current = false
      finishBlocked()
    },
  )
  useLayoutEffect(() => {
    isOut.current = false
    const probe = (store: Store): void => {
      if (store !== own || isOut.current || !isActing()) return
      isOut.current = true
      dispatch()
    }
    probes.add(probe)
    return () => void probes.delete(probe)
  }, [own, count, dispatch])
}
