// @vitest-environment happy-dom
import { createQuery } from 'cellquery'
import { dehydrate, deserialize, rehydrate, serialize } from 'cellquery/ssr'
import * as binding from 'cellquery/vue'
import { expect, test } from 'vitest'
import * as vue from 'vue'
import { compileScript, parse } from 'vue/compiler-sfc'
import { renderToString } from 'vue/server-renderer'
import { setUp } from './harness.ts'

/** Compiles a single-file component, since `<script setup>` rewrites each `await`. */
function compile(source) {
  const { content } = compileScript(parse(source).descriptor, { id: 'page', inlineTemplate: true })
  const body = content
    .replaceAll(/import (\{.*?\}) from (\S+)/g, (_, names, from) => {
      return `const ${names.replaceAll(' as ', ': ')} = modules[${from}];`
    })
    .replace('export default', 'return')
  // oxlint-disable-next-line typescript/no-implied-eval -- the source is the test's own
  const Page = new Function('modules', body)({ vue, 'cellquery/vue': binding })
  return { render: () => vue.h(vue.Suspense, null, { default: vue.h(Page) }) }
}

async function hydrated(source, settings?) {
  const world = setUp()
  const App = compile(source)
  const server = createQuery({ fetcher: (key) => `${key}!`, ...settings })
  const app = vue.createSSRApp(App).use(binding.QueryPlugin, { query: server, broadcast: false })
  const html = await renderToString(app)
  rehydrate(world.query, deserialize(serialize(dehydrate(server))))
  return { ...world, html, ...(await world.show(App, { create: vue.createSSRApp, html })) }
}

test('awaited keys hydrate with no second request, and are then kept up to date', async () => {
  const { html, text, calls, advance, answer, app } = await hydrated(`
    <script setup>
    import { useInfiniteQuery, useQuery } from 'cellquery/vue'
    const { data } = await useQuery('user', { refetchInterval: 1000 })
    const { pages } = await useInfiniteQuery('list', { next: () => null })
    </script>
    <template><p>{{ data }} {{ pages[0] }}</p></template>`)
  expect([html, text(), calls]).toEqual(['<p>user! list!</p>', 'user! list!', []])
  await advance(1000)
  await answer(0, 'polled')
  expect(text()).toBe('polled list!')
  app.unmount()
  await advance(5000)
  expect(calls).toHaveLength(1)
})

test('requests that the browser must make cause no mismatch', async () => {
  const { html, text, requested } = await hydrated(
    `<script setup>
    import { useQuery } from 'cellquery/vue'
    const { isRefetching: expired } = await useQuery('expired')
    const { isRefetching: missing } = useQuery('missing')
    </script>
    <template><p>{{ expired }} {{ missing }}</p></template>`,
    { expiration: () => 0 },
  )
  expect([html, text()]).toEqual(['<p>false false</p>', 'true true'])
  expect(requested()).toEqual(['expired', 'missing'])
})
