import { useInsertionEffect, useRef } from 'react'

/** A ref to the value of the last committed render, set before any layout effect can read it. */
export function useLatest<T>(value: T): { readonly current: T } {
  const latest = useRef(value)
  useInsertionEffect(() => {
    latest.current = value
  })
  return latest
}
