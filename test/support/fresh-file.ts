// Runs before each test file. Files share a process, and with it the packages that are slow to load,
// but each gets its own copy of lib/ and of the test helpers, and leaves the globals as it found them.
import { afterAll, vi } from 'vitest'

vi.resetModules()

const before = new Set(Reflect.ownKeys(globalThis))
// Node and the runner add globals of their own as they go, so only ours and the frameworks' go.
const isOurs = (name) =>
  /cellquery|IS_REACT_ACT_ENVIRONMENT|^Solid\$\$$|^__svelte/.test(String(name))

afterAll(() => {
  vi.useRealTimers()
  vi.restoreAllMocks()
  vi.unstubAllGlobals()
  vi.unstubAllEnvs()
  for (const name of Reflect.ownKeys(globalThis)) {
    if (isOurs(name) && !before.has(name)) delete globalThis[name]
  }
  globalThis.document?.body?.replaceChildren()
})
