import type { MutationHandle } from '../core/extension.js'
import type { Settings } from './options.js'
import type { Queue } from './queue/queue.js'
import type { RecordStorage } from './storage/record-storage.js'
import type { TabChannel } from './tabs/tab-channel.js'
import type { Tasks } from './storage/tasks.js'

/** What the reader, the writer and the sender of one outbox share. */
export interface Parts {
  readonly core: MutationHandle
  readonly settings: Settings
  readonly queue: Queue
  readonly storage: RecordStorage
  readonly tabs: TabChannel
  readonly tasks: Tasks
}
