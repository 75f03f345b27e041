import assert from 'node:assert/strict'
import { load, withServer } from './setup.mjs'

await assert.rejects(async () => load('react'), /Cannot find/)

const { createQuery } = await load('cellquery')
const solid = await load('cellquery/solid')
const svelte = await load('cellquery/svelte')
const { createComponent, renderToStringAsync, Suspense } = await load('solid-js/web')

await withServer(async (origin) => {
  const query = createQuery()
  const html = await renderToStringAsync(() => {
    const [resource] = solid.createQueryResource(() => `${origin}/solid`, { query })
    return createComponent(Suspense, {
      get children() {
        return `path=${resource()?.path}`
      },
    })
  })
  assert.match(html, /path=\/solid/)

  const resource = svelte.createQueryResource(() => `${origin}/svelte`, { query })
  assert.deepEqual(await resource.promise, { path: '/svelte' })
})
