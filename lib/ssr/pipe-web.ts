import type { Injector } from './injector.js'

/** Passes `html` through `injector`. It reads only when it is read, and forwards cancels and errors. */
export function pipeWeb(
  html: ReadableStream<Uint8Array>,
  injector: Injector,
  done: () => void,
): ReadableStream<Uint8Array> {
  const reader = html.getReader()
  return new ReadableStream<Uint8Array>(
    {
      async pull(controller) {
        try {
          for (;;) {
            const { value } = await reader.read()
            const bytes = value === undefined ? injector.end() : injector.write(value)
            if (bytes.length > 0) controller.enqueue(bytes)
            if (value === undefined) break
            if (bytes.length > 0) return
          }
          done()
          controller.close()
        } catch (error) {
          done()
          throw error
        }
      },
      cancel(reason) {
        done()
        return reader.cancel(reason)
      },
    },
    { highWaterMark: 0 },
  )
}
