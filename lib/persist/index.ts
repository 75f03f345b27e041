export type { PersistOptions } from './options.js'
export { persist, type Persistence } from './persist.js'
export type { StringStorage, WebStorage } from './storage.js'
