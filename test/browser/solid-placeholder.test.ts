import { fileURLToPath } from 'node:url'
import { expect, test } from 'vitest'
import { solidPlugin } from '../../scripts/compilers.mjs'
import { load } from '../solid/harness.ts'
import { keptHeading, serveSite, shows } from './solid-site.ts'
import { bundle, withChromium } from './support/browser.ts'

const newProfile = withChromium()
const fixture = (name) => new URL(`../solid/fixtures/${name}`, import.meta.url)
const script = await bundle(fixture('client.jsx'), { plugins: [solidPlugin({ hydratable: true })] })
const plugin = solidPlugin({ generate: 'ssr', hydratable: true })
const server = await load(fileURLToPath(fixture('server.jsx')), plugin, { platform: 'node' })

test("the server's placeholder hydrates, is not cached, and gives way to the data", async () => {
  const html = await server.renderTeaser(server.createQuery())
  expect(html).toMatch(/Soon.*placeholder/s)
  const { origin, asked, answer } = await serveSite(script, { head: server.head(), html })
  const page = await (await newProfile()).newPage()
  await page.goto(`${origin}#teaser`)
  await expect.poll(() => asked).toEqual(['/api/posts/1'])
  await shows(page, '#root', 'Soonplaceholder')
  expect(await page.evaluate(() => window.query.peek('/api/posts/1'))).toBeUndefined()

  await answer('/api/posts/1', { title: 'First' })
  await shows(page, '#root', 'Firstloaded')
  expect([asked.length, await keptHeading(page)]).toEqual([1, true])
})
