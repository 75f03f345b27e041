export {
  dehydrateStream,
  type DehydrateStreamOptions,
  type StreamDehydrator,
} from './dehydrate-stream.js'
export { dehydrate, type DehydrateOptions } from './dehydrate.js'
export type { DehydratedEntry, DehydratedState } from './format.js'
export { rehydrateStream, type RehydrateStreamOptions } from './rehydrate-stream.js'
export { rehydrate } from './rehydrate.js'
export { deserialize, serialize } from './serialize.js'
