import type { Injector } from './script-injector.js'
import type { Sender } from './sender.js'

/** What `renderToPipeableStream` returns. */
export interface Pipeable {
  pipe(destination: never): unknown
}

/** The parts of a Node `Writable`, such as a response, that React uses. */
export interface NodeWritable {
  write(chunk: Uint8Array): boolean
  end(): unknown
  destroy(error?: Error): unknown
  on(event: string, listener: () => void): unknown
  /** Compression middleware adds this. */
  flush?(): void
  readonly destroyed?: boolean
}

/**
 * Pipes a render through `injector`. React writes to a stand-in that buffers nothing, so it meets
 * the destination's own backpressure, and aborts when that fails or closes.
 */
export function pipeNode(
  render: Pipeable,
  destination: NodeWritable,
  injector: Injector,
  sender: Sender,
): void {
  const send = (bytes: Uint8Array): boolean => bytes.length === 0 || destination.write(bytes)
  const standIn = {
    write: (chunk: Uint8Array | string) => send(injector.write(chunk)),
    end() {
      send(injector.end())
      sender.stop()
      destination.end()
    },
    destroy(error?: Error) {
      sender.stop()
      destination.destroy(error)
    },
    on(event: string, listener: () => void) {
      destination.on(event, listener)
      // The visitor may have left before the shell was ready, and then the event is past.
      if (event === 'close' && destination.destroyed) listener()
    },
    flush: () => destination.flush?.(),
  }
  standIn.on('close', () => sender.stop())
  sender.onLoadEnded = () => {
    send(injector.drain())
    destination.flush?.()
  }
  render.pipe(standIn as never)
}
