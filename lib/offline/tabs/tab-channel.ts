import type { Box } from '../../core/extension.js'
import type { Query } from '../../core/index.js'
import { guard, noop } from '../../core/support/util.js'
import { isString, isStrings } from '../../core/support/validate.js'
import { isFailure, type Failure } from '../errors.js'

/** What one tab's outbox tells the others. These names are a stored format: see docs/reference/formats.md. */
export type TabMessage =
  | {
      readonly type: 'storing' | 'stored' | 'changed' | 'discarded'
      readonly ids: readonly string[]
    }
  | {
      readonly type: 'sent'
      readonly id: string
      readonly record: string
      readonly result?: Box | undefined
    }
  | { readonly type: 'unauthorized'; readonly id: string; readonly failure: Failure }
  | { readonly type: 'cleared' | 'resumed' }

const VERSION = 1

function isMessage(message: Record<string, unknown>): boolean {
  switch (message.type) {
    case 'storing':
    case 'stored':
    case 'changed':
    case 'discarded':
      return isStrings(message.ids)
    case 'sent':
      return isString(message.id) && isString(message.record)
    case 'unauthorized':
      return isString(message.id) && isFailure(message.failure)
    default:
      return message.type === 'cleared' || message.type === 'resumed'
  }
}

/** The line to the same owner's outbox in other tabs. Without `BroadcastChannel`, it does nothing. */
export class TabChannel {
  onMessage: (message: TabMessage) => void = noop
  private readonly query: Query
  private readonly name: string
  private readonly channel: BroadcastChannel | undefined
  /** The channel on which the instance syncs its cache, if it does. */
  private cacheChannel: BroadcastChannel | undefined
  private isClosed = false

  constructor(query: Query, name: string) {
    this.query = query
    this.name = name
    this.channel = globalThis.BroadcastChannel && new BroadcastChannel(name)
    this.channel?.addEventListener('message', this.receive)
    // In Node, an open channel would keep the process alive.
    ;(this.channel as { unref?: () => void } | undefined)?.unref?.()
    this.follow(query.broadcast())
  }

  get exists(): boolean {
    return !!this.channel
  }

  /**
   * A `sent` also goes on the cache's channel, since two channels are not ordered with each other.
   * There it comes before the edited values, so that a tab never applies the edit on top of them:
   *
   *     sender     sent ------- mutated:list ------>
   *     receiver   stores the edit     takes the sender's value, which is the same
   */
  post(message: TabMessage): void {
    if (this.isClosed) {
      const reopened = new TabChannel(this.query, this.name)
      reopened.post(message)
      return reopened.close()
    }
    const cacheChannel = message.type === 'sent' ? this.query.broadcast() : undefined
    for (const channel of [cacheChannel, this.channel]) {
      try {
        channel?.postMessage({ version: VERSION, outbox: this.name, ...message })
      } catch {
        // The channel is closed.
      }
    }
  }

  /** Stops listening. A later message is posted on a channel that is opened just for it. */
  close(): void {
    this.isClosed = true
    this.follow(undefined)
    this.channel?.removeEventListener('message', this.receive)
    this.channel?.close()
  }

  private readonly receive = ({ data }: MessageEvent): void => {
    const message = Object(data) as Record<string, unknown>
    if (message.version !== VERSION || message.outbox !== this.name || !isMessage(message)) return
    // A provider may have given the instance its channel since the last message.
    this.follow(this.query.broadcast())
    guard(this.onMessage, data as TabMessage)
  }

  private follow(channel: BroadcastChannel | undefined): void {
    if (channel === this.cacheChannel) return
    this.cacheChannel?.removeEventListener('message', this.receive)
    this.cacheChannel = channel
    channel?.addEventListener('message', this.receive)
  }
}
