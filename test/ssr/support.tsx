import { PassThrough, Readable } from 'node:stream'
import { runInNewContext } from 'node:vm'
import { createQuery } from 'cellquery'
import { useQuery } from 'cellquery/react'
import { dehydrateStream, rehydrateStream } from 'cellquery/ssr'
import { Suspense } from 'react'
import { renderToPipeableStream, renderToReadableStream } from 'react-dom/server'
import { onTestFinished, vi } from 'vitest'
import { flush, manualFetcher } from '../support/async.ts'

export const HOSTILE = [
  '</script><script>self.injected = true</script>',
  '</ScRiPt >',
  '<!--<script>',
  '"\'`\\ ${x} & &amp; ]]> -->',
  '\u2028\u2029\0\r\n',
  'lone \ud800 surrogate',
  'é日本😀',
  '__proto__',
  '',
]

/** React's two streaming renderers. Each gives the response as an async iterable of bytes. */
export const renderers = {
  renderToPipeableStream: (element, dehydrator, options?) =>
    new Promise((resolve, reject) => {
      const render = renderToPipeableStream(element, {
        ...options,
        onShellReady: () => resolve(dehydrator.pipe(render, new PassThrough())),
        onShellError: reject,
      })
    }),
  renderToReadableStream: async (element, dehydrator, options?) =>
    Readable.fromWeb(dehydrator.transform(await renderToReadableStream(element, options))),
}

const SCRIPT = /<script(?: nonce="[^"]*")?>(document\.currentScript.*?)<\/script>/gs

/** The HTML without our scripts. */
export const withoutData = (html) => html.replace(SCRIPT, '')

/** Runs our scripts as a page would, on the global object `self`. */
export function runScripts(html, self) {
  for (const [, source] of html.matchAll(SCRIPT)) {
    runInNewContext(source, { self, document: {}, Date })
  }
}

/** Runs `action` in a page that starts with an empty queue, and then removes the queue. */
export function inPage(action, id = '') {
  try {
    return action()
  } finally {
    delete globalThis[Symbol.for(`cellquery.stream:1:${id}`)]
  }
}

/** An instance that has received all that this HTML carries. */
export function received(html, id?) {
  const query = createQuery()
  inPage(() => {
    runScripts(html, globalThis)
    rehydrateStream(query, { id })
  }, id)
  return query
}

/** Sends ready-made chunks through a dehydrator, calling `before` ahead of each. */
export async function through(query, chunks, options?, before?) {
  let index = 0
  const html = new ReadableStream(
    {
      pull(controller) {
        before?.(index)
        if (index === chunks.length) controller.close()
        else controller.enqueue(Buffer.from(chunks[index++]))
      },
    },
    { highWaterMark: 0 },
  )
  const bytes = await new Response(dehydrateStream(query, options).transform(html)).arrayBuffer()
  return new TextDecoder('utf-8', { fatal: true }).decode(bytes)
}

/** A page that is still arriving, as the server is loading `key`. Its scripts run as they come. */
export async function streamOf(key, options?) {
  const document = Object.assign(new EventTarget(), { readyState: 'loading' })
  const { fetcher, calls } = manualFetcher()
  const query = createQuery({ fetcher, ...options })
  const Value = () => String(useQuery(key, { query }).data)
  const page = (
    <div>
      <Suspense>
        <Value />
      </Suspense>
    </div>
  )
  const response = await renderers.renderToReadableStream(page, dehydrateStream(query), {
    onError() {},
  })
  let html = ''
  response.on('data', (chunk) => (html += chunk))
  async function arrive(parcel) {
    await vi.waitUntil(() => html.includes(`["${parcel}",`), { interval: 1, timeout: 30_000 })
    const text = html
    html = ''
    runScripts(text, globalThis)
    await flush()
    return text
  }
  const shell = await arrive('loading')
  vi.stubGlobal('document', document)
  onTestFinished(() => inPage(() => response.destroy()))
  return {
    /** The scripts that came with the shell. */
    shell: shell.match(SCRIPT).join(''),
    answer: (value) => (calls[0].resolve(value), arrive('ended')),
    fail: () => (calls[0].reject(new Error('down')), arrive('ended')),
    end: () => document.dispatchEvent(new Event('readystatechange')),
  }
}
