// Runs the router from docs/recipes.md, as it is printed there.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { beforeAll, expect, test } from 'vitest'
import { bundle, servePage, withChromium } from './support/browser.ts'

const newProfile = withChromium()
let script

const HARNESS = `
import { QueryProvider } from 'cellquery/react'
import { StrictMode } from 'react'
import { createRoot } from 'react-dom/client'

const root = document.getElementById('root')
window.screens = []
new MutationObserver(() => screens.push(root.innerText))
  .observe(root, { subtree: true, childList: true, characterData: true })
createRoot(root).render(<StrictMode><QueryProvider><Router /></QueryProvider></StrictMode>)
`

beforeAll(async () => {
  const manual = readFileSync(new URL('../../docs/recipes.md', import.meta.url), 'utf8')
  const [, recipe] = /## A router.*?```tsx\n(.*?)```/s.exec(manual)
  const folder = new URL('../../.cache/', import.meta.url)
  mkdirSync(folder, { recursive: true })
  writeFileSync(new URL('router.tsx', folder), recipe + HARNESS)
  script = await bundle(new URL('router.tsx', folder))
})

async function openHome() {
  const requests = []
  const origin = await servePage(script, ({ url }, response) => {
    const request = { url, response, cancelled: false }
    response.on('close', () => (request.cancelled = !response.writableEnded))
    requests.push(request)
  })
  async function received(url) {
    await expect.poll(() => requests.map((request) => request.url)).toContain(url)
    return requests.find((request) => request.url === url)
  }
  const answer = async (url, body) => (await received(url)).response.end(JSON.stringify(body))

  const page = await (await newProfile()).newPage()
  await page.goto(`${origin}/home`)
  await answer('/api/pages/home', { title: 'Home' })
  await answer('/api/comments/home', [])
  await page.getByText('Home').waitFor()
  await page.evaluate('screens.length = 0')
  const go = (path) => page.evaluate((to) => void navigation.navigate(to), path)
  return { page, requests, received, answer, go }
}

test('prefetches on navigation, and shows no fallback on the way', async () => {
  const { page, requests, answer, go } = await openHome()
  await go('/news')
  await answer('/api/pages/news', { title: 'News' })
  await answer('/api/comments/news', ['First'])
  await page.getByText('News').waitFor()

  expect(await page.evaluate('screens')).toEqual(['News (1 comments)'])
  expect(requests.slice(2).map(({ url }) => url)).toEqual(['/api/pages/news', '/api/comments/news'])
})

test('a second navigation cancels the request of the first', async () => {
  const { page, received, answer, go } = await openHome()
  await go('/slow')
  const slow = await received('/api/pages/slow')
  await go('/news')
  await expect.poll(() => slow.cancelled).toBe(true)
  await answer('/api/pages/news', { title: 'News' })
  await answer('/api/comments/news', [])
  await page.getByText('News').waitFor()

  expect(await page.evaluate('screens')).toEqual(['News (0 comments)'])
})
