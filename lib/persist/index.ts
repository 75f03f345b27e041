export type { PersistOptions } from './options.js'
export { persist, type Persistence } from './persist.js'
export type { AsyncStorage, WebStorage } from './storage.js'
