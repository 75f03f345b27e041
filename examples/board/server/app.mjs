import { randomUUID } from 'node:crypto'
import { once } from 'node:events'
import { createServer } from 'node:http'
import { createApi } from './api.mjs'
import { buildAssets, buildRenderer } from './assets.mjs'
import { PAGES, pageStart, scriptOf } from './layout.mjs'

let built

/** Serves the pages and their API on loopback. Port 0 takes any free one. */
export async function startBoard(port) {
  const [assets, { render }] = await (built ??= Promise.all([buildAssets(), buildRenderer()]))
  const api = createApi()

  function sendPage(response, page) {
    const nonce = randomUUID()
    response.writeHead(200, {
      'content-type': 'text/html; charset=utf-8',
      'content-security-policy': `script-src 'nonce-${nonce}'`,
    })
    response.write(pageStart(page))
    if (page.path === '/streamed') return render(response, origin, nonce, '</main>')
    response.end(`</main><script type="module" nonce="${nonce}" src="${scriptOf(page)}"></script>`)
  }

  const server = createServer((request, response) => {
    const url = URL.canParse(request.url, origin) && new URL(request.url, origin)
    const page = PAGES.find(({ path }) => path === url.pathname)
    const asset = assets.get(url.pathname)
    if (page) sendPage(response, page)
    else if (url.pathname?.startsWith('/api/')) void api(request, response, url)
    else if (!asset) response.writeHead(404).end('Not found')
    else
      response
        .writeHead(200, { 'content-type': `text/${asset.type}; charset=utf-8` })
        .end(asset.text)
  }).listen(port, '127.0.0.1')
  await once(server, 'listening')
  const origin = `http://127.0.0.1:${server.address().port}`

  return {
    url: origin,
    close() {
      server.closeAllConnections()
      server.close()
    },
  }
}
