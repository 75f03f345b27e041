import { createRoot, getOwner, onCleanup } from 'solid-js'
import type { Box } from '../core/cells/state.js'

/** Runs `setup` in a scope that ends with the current owner, if any, or earlier through `dispose`. */
export function createScope<T>(setup: (dispose: () => void) => T): T {
  const hasOwner = getOwner() !== null
  let result!: T
  let thrown: Box | undefined
  const end = createRoot((dispose) => {
    // A root would hand the error to a boundary and return, and the caller would fail on `undefined`.
    try {
      result = setup(dispose)
    } catch (error) {
      thrown = { value: error }
    }
    return dispose
  })
  if (thrown) {
    end()
    throw thrown.value
  }
  if (hasOwner) onCleanup(end)
  return result
}
