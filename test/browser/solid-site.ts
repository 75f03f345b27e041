// Shared with the Svelte test.
import { expect } from 'vitest'
import { serve } from '../support/server.ts'

/** Serves `script` over `html`, and an API whose requests the test answers by hand. */
export async function serveSite(script, { head = '', html = '' } = {}) {
  const asked = []
  const open = new Map()
  const origin = await serve(({ url }, response) => {
    if (url.startsWith('/api/')) return (asked.push(url), open.set(url, response))
    response.setHeader('content-type', url === '/app.js' ? 'text/javascript' : 'text/html')
    response.end(
      url === '/app.js'
        ? script
        : `<!doctype html><link rel="icon" href="data:,">${head}<div id="root">${html}</div>` +
            `<script>window.served = document.querySelector('h1')</script><script type="module" src="/app.js"></script>`,
    )
  })
  async function answer(url, body, status = 200) {
    await expect.poll(() => open.has(url)).toBe(true)
    open.get(url).writeHead(status).end(JSON.stringify(body))
    open.delete(url)
  }
  return { origin, asked, answer }
}

/** Waits until `selector` has the text `text`. */
export function shows(page, selector, text) {
  return expect.poll(() => page.locator(selector).allTextContents()).toEqual([text])
}

/** Whether the heading on the page is still the element that the server sent. */
export function keptHeading(page) {
  return page.evaluate(() => window.served === document.querySelector('h1'))
}
