import { useQuery, useQueryState } from 'cellquery/react'
import { use, useLayoutEffect } from 'react'

/** Shows a key's data, and reads nothing else. */
export function Data({ id = 'a', onRender, ...options }) {
  const { data } = useQuery(id, options)
  useRenderSpy(onRender)
  return <p>{String(data)}</p>
}

/** Shows a key's data, with a `*` while it is pending. */
export function Pending({ id = 'a', ...options }) {
  const { data, isPending } = useQuery(id, options)
  return <p>{`${String(data)}${isPending ? '*' : ''}`}</p>
}

/** Shows data, loading flag and error without suspending. */
export function State({ id = 'a', ...options }) {
  const { data, isLoading, error } = useQueryState(id, options)
  return <p>{[data ?? 'none', isLoading && 'busy', error?.message].filter(Boolean).join(' ')}</p>
}

/** Shows `value`, but first suspends on its promise in `waits`, if it has one. */
export function Child({ value, waits }) {
  if (waits[value]) use(waits[value])
  return <p>{value}</p>
}

/** Calls `onRender` for each committed render. React Compiler cannot memoise an effect away. */
export function useRenderSpy(onRender, value) {
  useLayoutEffect(() => void onRender?.(value))
}
