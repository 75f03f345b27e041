import { readerOf } from '../../core/support/read-body.js'
import { noop } from '../../core/support/util.js'
import { discard } from '../fetcher/body.js'
import { isAddressable, urlOf, type EndpointOptions } from '../fetcher/endpoint.js'
import { failureOf } from '../fetcher/failure.js'
import { freshnessOf } from '../fetcher/freshness.js'
import { mediaTypeOf } from '../fetcher/media-type.js'
import { send } from '../fetcher/send.js'
import { createEventParser, type Block } from './event-parser.js'
import type { Ending, Listener, Source } from './source.js'

/** The options of `live` that apply to server-sent events. */
export interface EventStreamOptions<Data> extends EndpointOptions {
  /** The names of the events to take; an unnamed one is `message`. Default all. */
  readonly events?: readonly string[] | undefined
  /** Reads the text of an event. By default JSON is parsed, and plain text is left as it is. */
  readonly parse?: ((text: string) => Data) | undefined
  /** The most characters of data that an event may have. Default 16 Mi. */
  readonly maxEventSize?: number | undefined
}

const DEFAULT_MAX_EVENT_SIZE = 16 * 2 ** 20
const DEFAULT_RECONNECT_DELAY = 1000

/** A source of server-sent events. `EventSource` will not do, as it cannot send headers. */
export class EventStream implements Source {
  reconnectDelay: number = DEFAULT_RECONNECT_DELAY
  private readonly path: string
  private readonly options: EventStreamOptions<unknown>
  private lastId = ''

  constructor(path: string, options: EventStreamOptions<unknown>) {
    this.path = path
    this.options = options
  }

  reset(): void {
    this.lastId = ''
  }

  async listen(signal: AbortSignal, listener: Listener): Promise<Ending> {
    let response: Response
    try {
      response = await this.request(signal)
    } catch (error) {
      if (!this.options.fetch && !isAddressable(this.path, this.options)) return { error }
      throw error
    }
    const { essence } = mediaTypeOf(response)
    if (signal.aborted || response.status === 204) {
      discard(response)
      return 'finished'
    }
    if (essence !== 'text/event-stream') {
      discard(response)
      const got = essence || 'no content type'
      return { error: new TypeError(`cellquery: ${this.path} sent ${got}, not text/event-stream`) }
    }

    listener.opened(this.lastId !== '', freshnessOf(response.headers).noStore)
    const feed = createEventParser(
      this.path,
      this.limit,
      (block) => signal.aborted || this.deliver(block, listener),
      (delay) => (this.reconnectDelay = delay),
    )
    for await (const chunk of chunksOf(response)) {
      if (signal.aborted) break
      listener.alive()
      try {
        feed(chunk)
      } catch (error) {
        return { error }
      }
    }
    return 'reconnect'
  }

  private get limit(): number {
    return this.options.maxEventSize ?? DEFAULT_MAX_EVENT_SIZE
  }

  private async request(signal: AbortSignal): Promise<Response> {
    const url = urlOf(this.path, this.options)
    const headers: Record<string, string> = { accept: 'text/event-stream' }
    // A header holds bytes, and the standard says to send this one as UTF-8.
    const id = Array.from(new TextEncoder().encode(this.lastId), (byte) =>
      String.fromCharCode(byte),
    )
    if (id.length > 0) headers['last-event-id'] = id.join('')
    const { response } = await send(url, { signal, cache: 'no-store', headers }, this.options)
    if (!response.ok) throw await failureOf(response, url, this.limit)
    return response
  }

  private deliver({ id = this.lastId, type = 'message', data }: Block, listener: Listener): void {
    const { events, parse } = this.options
    this.lastId = id
    if (data === undefined || (events && !events.includes(type))) return
    // Servers send empty events to keep a connection open.
    if (!parse && !data.trim()) return
    listener.received(() => (parse ? parse(data) : this.parse(data)), { type, id })
  }

  private parse(text: string): unknown {
    try {
      return JSON.parse(text)
    } catch (cause) {
      if (!/^\s*[[{]/.test(text)) return text
      throw new SyntaxError(
        `cellquery: an event from ${this.path} is broken JSON. For plain text, pass parse: String`,
        { cause },
      )
    }
  }
}

/** The chunks of a body. Safari cannot iterate a stream by itself. */
async function* chunksOf(response: Response): AsyncGenerator<Uint8Array> {
  const reader = readerOf(response)
  // Without streams, the events come all at once when the server ends the response.
  if (!reader) return yield new TextEncoder().encode(await response.text())
  try {
    for (let step = await reader.read(); !step.done; step = await reader.read()) yield step.value
  } finally {
    reader.cancel().catch(noop)
  }
}
