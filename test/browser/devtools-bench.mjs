// Times the devtools panel with 10,000 keys. Usage: node build.mjs && node test/browser/devtools-bench.mjs
import { fileURLToPath } from 'node:url'
import { build } from 'esbuild'
import { launchChromium } from '../../scripts/chromium.mjs'

const entryPoints = [fileURLToPath(new URL('devtools-app.ts', import.meta.url))]
const { outputFiles } = await build({ entryPoints, bundle: true, write: false })
const browser = await launchChromium()
const page = await browser.newPage()
await page.addScriptTag({ content: outputFiles[0].text })

const figures = await page.evaluate(async () => {
  for (let id = 0; id < 10_000; id++) query.hydrate(`/items/${id}`, { id })
  mountDevtools(query)
  const root = document.querySelector('cellquery-devtools').shadowRoot
  const list = root.querySelector('.keys')
  const search = root.querySelector('input')
  const button = (text) => [...root.querySelectorAll('button')].find((b) => b.textContent === text)

  async function median(prepare, action) {
    const times = []
    for (let round = 0; round < 51; round++) {
      prepare(round)
      await new Promise(requestAnimationFrame)
      const start = performance.now()
      action()
      list.getBoundingClientRect()
      times.push(performance.now() - start)
    }
    return `${times.sort((a, b) => a - b)[25].toFixed(1)} ms`
  }

  return {
    // Pressing the launcher of an open panel redraws it.
    redraw: await median(
      (round) => query.hydrate(`/new/${round}`, 1),
      () => button('cellquery').click(),
    ),
    scroll: await median(
      () => {},
      () => {
        list.scrollTop += 4000
        list.dispatchEvent(new Event('scroll'))
      },
    ),
    elements: root.querySelectorAll('*').length,
    search: await median(
      (round) => (search.value = `items/${round}`),
      () => search.dispatchEvent(new Event('input')),
    ),
  }
})
console.log(`Chromium ${browser.version()}`, figures)
await browser.close()
