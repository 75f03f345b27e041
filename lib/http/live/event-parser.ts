import { createParser } from 'eventsource-parser'

/** The lines of an event stream up to a blank one. A field that they did not give is `undefined`. */
export interface Block {
  readonly id: string | undefined
  readonly type: string | undefined
  readonly data: string | undefined
}

/** Room for the field names, so that the limit is on what an event carries. */
const FIELD_NAME_ROOM = 16

/**
 * Returns a function to feed with the bytes of an event stream. It hands `eventsource-parser` one
 * line at a time, because by itself that holds back a line that ends in a lone CR, drops an `id`
 * that comes without data, and checks its size limit only between chunks.
 */
export function createEventParser(
  url: string,
  limit: number,
  onBlock: (block: Block) => void,
  onRetry: (delay: number) => void,
): (bytes: Uint8Array) => void {
  const tooLarge = (): never => {
    throw new RangeError(
      `cellquery: an event from ${url} is over ${limit} characters. Raise maxEventSize to accept it`,
    )
  }
  const parser = createParser({
    maxBufferSize: limit + FIELD_NAME_ROOM,
    onRetry,
    onError: ({ type }) => type === 'max-buffer-size-exceeded' && tooLarge(),
    onEvent({ id, event, data: padded }) {
      const data = padded ? padded.slice(0, -1) : undefined
      if (data && data.length > limit) tooLarge()
      onBlock({ id, type: event, data })
    },
  })
  const decoder = new TextDecoder()
  let isFirst = true
  let afterCr = false
  let midLine = false

  return (bytes) => {
    // No UTF-8 has these bytes. Read as UTF-8, the stream would just seem to have no events.
    if (isFirst && bytes[0]! >= 0xfe) {
      throw new TypeError(`cellquery: the events of ${url} are UTF-16. Send them as UTF-8`)
    }
    isFirst &&= bytes.length === 0
    const text = decoder.decode(bytes, { stream: true })
    if (!text) return
    const lines = text.slice(afterCr && text.startsWith('\n') ? 1 : 0).split(/\r\n?|\n/)
    afterCr = text.endsWith('\r')
    const rest = lines.pop()!
    for (const line of lines) {
      // One more, empty, line of data makes the parser report every block.
      parser.feed(line || midLine ? `${line}\n` : 'data:\n\n')
      midLine = false
    }
    if (rest) parser.feed(rest)
    midLine ||= rest !== ''
  }
}
