export type { OutboxEntry } from '../core/extension.js'
export { createOutbox, type Outbox } from './create-outbox.js'
export type { OutboxOptions } from './options.js'
