import { errorOf } from '../errors.js'
import type { Parts } from '../parts.js'
import { LAG, type Reader } from '../storage/reader.js'
import type { Sender } from '../sending/sender.js'
import type { TabMessage } from './tab-channel.js'
import { openWrite } from '../queue/write.js'
import type { Writer } from '../storage/writer.js'

/** Applies what the same owner's outbox does in other tabs. */
export function followTabs(parts: Parts, reader: Reader, writer: Writer, sender: Sender): void {
  const { core, queue, settings, tabs, tasks } = parts

  async function takeStored(ids: readonly string[]): Promise<void> {
    await reader.readNew(ids)
    const writes = ids.flatMap((id) => queue.byId.get(id) ?? [])
    for (const write of writes) write.isAnnounced = !write.call
    if (writes.some(({ isAnnounced }) => isAnnounced)) sender.giveWay()
    if (sender.lock.isExclusive) return
    // Without locks every tab would send each write. The tab that told of it gets a head start.
    for (const write of writes) {
      if (!write.isFailed && !write.caller && write.timer === undefined) sender.delay(write, LAG)
    }
  }

  tabs.onMessage = (message: TabMessage) => {
    if (tasks.isStopped) return
    switch (message.type) {
      case 'storing':
        return reader.expect(message.ids)
      case 'stored':
        return void takeStored(message.ids)
      case 'changed':
        void reader.read(message.ids)
        return tasks.later(LAG, () => reader.read(message.ids.filter((id) => !queue.hasEnded(id))))
      case 'discarded':
        return writer.forget(message.ids)
      case 'sent': {
        const { id, record, result } = message
        if (queue.hasEnded(id)) return
        queue.noteEnded(id)
        // A quick server can answer before this tab has read the record.
        const write = queue.byId.get(id) ?? openWrite(core, settings, id, record)
        queue.succeedElsewhere(write, result)
        return sender.noteSent(id)
      }
      case 'unauthorized': {
        if (queue.hasEnded(message.id)) return
        const write = queue.byId.get(message.id)
        const error = errorOf(message.failure)
        sender.pause(message.id)
        if (write) queue.noteFailure(write, error)
        return settings.report(error, write?.entry)
      }
      case 'cleared':
        // The user has signed out there, and a request from here would have the next user's cookies.
        return sender.pause()
      case 'resumed':
        return sender.resume()
    }
  }
}
