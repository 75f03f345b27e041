import { identityOf } from '../core/extension.js'
import type { Query } from '../core/index.js'
import { refuse } from '../core/support/refuse.js'
import { isFunction } from '../core/support/util.js'
import { checkOptions } from '../core/support/validate.js'
import { pipeNode, type NodeWritable, type Pipeable } from './pipe-node.js'
import { pipeWeb } from './pipe-web.js'
import { Injector } from './script-injector.js'
import { Sender, type SenderOptions } from './sender.js'
import { scriptWriter } from './stream-format.js'

/** The options of `dehydrateStream`. */
export interface DehydrateStreamOptions extends SenderOptions {
  /** The nonce of the page's Content-Security-Policy. */
  readonly nonce?: string | undefined
  /** Tells instances apart on a page that has several. Give `rehydrateStream` the same one. */
  readonly id?: string | undefined
}

/** Adds an instance's values to one response. Call one of the two methods, once. */
export interface StreamDehydrator {
  /** For `renderToPipeableStream`: use it in place of `render.pipe(destination)`. */
  readonly pipe: <Destination extends NodeWritable>(
    render: Pipeable,
    destination: Destination,
  ) => Destination
  /** For `renderToReadableStream`: respond with the result in place of `html`. */
  readonly transform: (html: ReadableStream<Uint8Array>) => ReadableStream<Uint8Array>
}

const streamed = /* @__PURE__ */ new WeakSet<object>()

/** Sends each value ahead of the HTML that shows it, for `rehydrateStream`. Call it before rendering. */
export function dehydrateStream(query: Query, options?: DehydrateStreamOptions): StreamDehydrator {
  const instance = identityOf(query)
  checkOptions(options, { filter: isFunction, onError: isFunction })
  const toScript = scriptWriter(options?.id, options?.nonce)
  // A shared instance would send each visitor the data of all the others.
  if (streamed.has(instance)) refuse('query', 'a new instance for each response')
  streamed.add(instance)

  const sender = new Sender(query, options)
  let used = false
  const createInjector = (): Injector => {
    if (used) throw new TypeError('cellquery: call pipe() or transform() once for each response')
    used = true
    return new Injector(() => toScript(sender.take()))
  }

  return {
    pipe(render, destination) {
      if (!hasMethod(render, 'pipe')) refuse('render', 'what renderToPipeableStream() returns')
      if (!hasMethod(destination, 'write')) refuse('destination', 'a Node response or Writable')
      pipeNode(render, destination, createInjector(), sender)
      return destination
    },
    transform(html) {
      if (!hasMethod(html, 'getReader')) refuse('html', 'the awaited renderToReadableStream()')
      return pipeWeb(html, createInjector(), sender)
    },
  }
}

function hasMethod(value: unknown, name: string): boolean {
  return isFunction((value as Record<string, unknown> | undefined)?.[name])
}
