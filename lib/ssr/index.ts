export { dehydrate, type DehydrateOptions } from './dehydrate.js'
export type { DehydratedEntry, DehydratedState } from './format.js'
export { rehydrate } from './rehydrate.js'
export { deserialize, serialize } from './serialize.js'
