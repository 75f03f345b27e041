import type { MutationHandle } from '../core/extension.js'
import type { Settings } from './options.js'
import type { Queue } from './queue.js'
import type { RecordStorage } from './record-storage.js'
import type { TabChannel } from './tab-channel.js'
import type { Tasks } from './tasks.js'

/** What the reader, the writer and the sender of one outbox share. */
export interface Parts {
  readonly core: MutationHandle
  readonly settings: Settings
  readonly queue: Queue
  readonly storage: RecordStorage
  readonly tabs: TabChannel
  readonly tasks: Tasks
}
