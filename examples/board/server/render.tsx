import type { ServerResponse } from 'node:http'
import { PassThrough } from 'node:stream'
import { createQuery } from 'cellquery'
import { dehydrateStream } from 'cellquery/ssr'
import { renderToPipeableStream } from 'react-dom/server'
import { createApi } from '../common/api.js'
import { App } from '../pages/react/app.js'

/** Streams the React page into `response`, then `tail`. Each request has an instance of its own. */
export function render(
  response: ServerResponse,
  origin: string,
  nonce: string,
  tail: string,
): void {
  const query = createQuery({ context: createApi(`${origin}/api`) })
  const dehydrator = dehydrateStream(query, { nonce })
  const html = new PassThrough()
  html.on('end', () => response.end(tail)).pipe(response, { end: false })

  const stream = renderToPipeableStream(<App query={query} />, {
    nonce,
    bootstrapModules: ['/streamed.js'],
    onShellReady: () => dehydrator.pipe(stream, html),
    onShellError: () => response.destroy(),
    // The browser renders a boundary that failed here, and shows the error there.
    onError() {},
  })
  response.on('close', () => {
    stream.abort()
    query.abort()
  })
}
