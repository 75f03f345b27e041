import { randomUUID } from 'node:crypto'
import { once } from 'node:events'
import { createServer } from 'node:http'
import { createApi } from './api.mjs'
import { buildRenderer, scriptFor, styleSheet } from './assets.mjs'
import { PAGES, pageStart, scriptOf } from './layout.mjs'

let renderer

async function sendAsset(response, type, pending) {
  try {
    const text = await pending
    response.writeHead(200, { 'content-type': `text/${type}; charset=utf-8` }).end(text)
  } catch (error) {
    console.error(error)
    response.writeHead(500).end()
  }
}

/** Serves the pages and their API on loopback. Port 0 takes any free one. */
export async function startBoard(port) {
  const { render } = await (renderer ??= buildRenderer())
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
    const scripted = PAGES.find((each) => scriptOf(each) === url.pathname)
    if (page) sendPage(response, page)
    else if (url.pathname?.startsWith('/api/')) void api(request, response, url)
    else if (scripted) void sendAsset(response, 'javascript', scriptFor(scripted))
    else if (url.pathname === '/style.css') void sendAsset(response, 'css', styleSheet())
    else response.writeHead(404).end('Not found')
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
