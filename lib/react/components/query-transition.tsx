import { useMemo, type ReactNode, type TransitionStartFunction } from 'react'
import { TransitionContext } from '../context.js'

/** The props of `QueryTransition`: the two results of React's `useTransition`. */
export interface QueryTransitionProps {
  readonly isPending: boolean
  readonly startTransition: TransitionStartFunction
  readonly children?: ReactNode
}

/** Runs the refetches and async mutations of the hooks below in one shared transition. */
export function QueryTransition({
  isPending,
  startTransition,
  children,
}: QueryTransitionProps): ReactNode {
  const value = useMemo(() => ({ isPending, startTransition }), [isPending, startTransition])
  return <TransitionContext value={value}>{children}</TransitionContext>
}
