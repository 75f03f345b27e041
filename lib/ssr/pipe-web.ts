import type { Injector } from './script-injector.js'
import type { Sender } from './sender.js'

/** Passes `html` through `injector`. It reads only when it is read, and forwards cancels and errors. */
export function pipeWeb(
  html: ReadableStream<Uint8Array>,
  injector: Injector,
  sender: Sender,
): ReadableStream<Uint8Array> {
  const reader = html.getReader()
  let controller: ReadableStreamDefaultController<Uint8Array>
  const send = (bytes: Uint8Array): boolean => {
    if (bytes.length > 0) controller.enqueue(bytes)
    return bytes.length > 0
  }
  sender.onLoadEnded = () => send(injector.drain())

  async function pull(): Promise<void> {
    try {
      for (let next = await reader.read(); !next.done; next = await reader.read()) {
        if (send(injector.write(next.value))) return
      }
      send(injector.end())
      controller.close()
    } catch (error) {
      controller.error(error)
    }
    sender.stop()
  }

  return new ReadableStream<Uint8Array>(
    {
      start: (given) => void (controller = given),
      pull,
      cancel(reason) {
        sender.stop()
        return reader.cancel(reason)
      },
    },
    { highWaterMark: 0 },
  )
}
