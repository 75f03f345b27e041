export type { Collection, CollectionOptions } from './collection.js'
export { createCollection } from './create-collection.js'
