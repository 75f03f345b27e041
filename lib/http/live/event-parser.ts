import { createParser, type EventSourceMessage } from 'eventsource-parser'

/** The lines of an event stream up to a blank one. A field that they did not give is `undefined`. */
export interface Block {
  readonly id: string | undefined
  readonly type: string | undefined
  readonly data: string | undefined
}

/** Room for the field names, so that the limit is on what an event carries. */
const FIELD_NAME_ROOM = 16

/**
 * The parser appends each line of data to a string, which engines keep as a tree of some 32 bytes a
 * line. Taking the data out after this many characters makes it one flat string.
 */
const DRAIN_EVERY = 8192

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
  /** The data of the block so far, in pieces to be joined by line breaks. */
  let pieces: string[] = []
  let size = 0
  let fedSinceDrain = 0
  let drained: EventSourceMessage
  const parser = createParser({
    maxBufferSize: limit + FIELD_NAME_ROOM,
    onRetry,
    onError: ({ type }) => type === 'max-buffer-size-exceeded' && tooLarge(),
    onEvent: (message) => (drained = message),
  })

  /** Moves the parser's data to `pieces`, and returns the other fields that it has seen. */
  function drain(): Omit<Block, 'data'> {
    // One more, empty, line of data makes the parser report even a block that has none.
    parser.feed('data:\n\n')
    fedSinceDrain = 0
    const { id, event, data } = drained
    if (data) pieces.push(data.slice(0, -1))
    if ((size += data.length) - 1 > limit) tooLarge()
    return { id, type: event }
  }

  function endBlock(): void {
    const fields = drain()
    const data = pieces.length > 0 ? pieces.join('\n') : undefined
    pieces = []
    size = 0
    onBlock({ ...fields, data })
  }

  function endLine(line: string): void {
    parser.feed(`${line}\n`)
    if ((fedSinceDrain += line.length + 1) < DRAIN_EVERY) return
    const { id, type } = drain()
    // The block goes on, so the parser gets those fields back.
    if (id !== undefined) parser.feed(`id: ${id}\n`)
    if (type !== undefined) parser.feed(`event: ${type}\n`)
  }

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
      if (line || midLine) endLine(line)
      else endBlock()
      midLine = false
    }
    if (rest) parser.feed(rest)
    fedSinceDrain += rest.length
    midLine ||= rest !== ''
  }
}
