export type { ConsumerOptions } from './consumer-options.js'
export { createResource, type SignalResource } from './create-resource.js'
export type { KeySource } from './key-source.js'
export * from './collection/index.js'
