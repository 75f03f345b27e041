import assert from 'node:assert/strict'
import { load, withServer } from './setup.mjs'

await assert.rejects(async () => load('react'), /Cannot find/)

const { createQuery } = await load('cellquery')
const { useResource } = await load('cellquery/preact')
const { useQuery } = await load('cellquery/vue')
const { h } = await load('preact')
const { render } = await load('preact-render-to-string')
const { createSSRApp } = await load('vue')
const { renderToString } = await load('vue/server-renderer')

await withServer(async (origin) => {
  const query = createQuery()
  await query.query(`${origin}/preact`)
  const Path = () => h('p', null, useResource(`${origin}/preact`, { query }).value.value.path)
  assert.equal(render(h(Path)), '<p>/preact</p>')

  const app = createSSRApp({
    async setup() {
      const { data } = await useQuery(`${origin}/vue`, { query })
      return () => data.value.path
    },
  })
  assert.equal(await renderToString(app), '/vue')
})
