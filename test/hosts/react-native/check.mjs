// Bundles app.mjs, as Metro would, and runs its tests among the globals that React Native has.
import { EventEmitter } from 'node:events'
import { writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { createContext, runInContext } from 'node:vm'
import { buildSync } from 'esbuild'
import { codeFromManual } from '../support/manual.mjs'

const system = new EventEmitter()
const listen = (name, listener) => (system.on(name, listener), () => system.off(name, listener))
const AppState = {
  currentState: 'active',
  addEventListener: (name, listener) => ({ remove: listen(name, listener) }),
}
const records = new Map()
let connection = { isConnected: true }

/** The native modules, and `device`, through which a test plays the user and the system. */
const modules = {
  'react-native': { AppState },
  '@react-native-community/netinfo': {
    // NetInfo tells a new listener the latest state at once.
    addEventListener: (listener) => (listener(connection), listen('network', listener)),
  },
  '@react-native-async-storage/async-storage': {
    getItem: async (name) => records.get(name) ?? null,
    setItem: async (name, text) => void records.set(name, text),
    removeItem: async (name) => void records.delete(name),
    getAllKeys: async () => [...records.keys()],
  },
  device: {
    records,
    setAppState: (state) => system.emit('change', (AppState.currentState = state)),
    setConnected: (isConnected) => system.emit('network', (connection = { isConnected })),
    weakRef: (value) => new WeakRef(value),
    collectGarbage: globalThis.gc,
  },
}

writeFileSync('query.js', codeFromManual('hosts.md', '// query.js'))
const { outputFiles } = buildSync({
  entryPoints: ['app.mjs'],
  bundle: true,
  write: false,
  format: 'cjs',
  external: ['node:*', ...Object.keys(modules)],
  define: { 'process.env.NODE_ENV': '"development"' },
})

// A new context has the language's globals, and none of Node's or the web's.
const sandbox = createContext({
  console,
  performance: { now: () => performance.now() },
  queueMicrotask,
  setImmediate,
  // Timers are numbers there.
  setTimeout: (action, delay, ...args) => Number(setTimeout(() => action(...args), delay)),
  setInterval: (action, delay, ...args) => Number(setInterval(() => action(...args), delay)),
  clearTimeout,
  clearInterval,
})
const require = createRequire(import.meta.url)
const run = runInContext(`(require) => {${outputFiles[0].text}\n}`, sandbox, 'app.bundle.js')
run((name) => modules[name] ?? require(name))
