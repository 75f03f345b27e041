// What runs inside each runtime. A request's path names a scenario, and `api` the server to fetch from.
import { effect } from '@preact/signals-core'
import { createQuery } from 'cellquery'
import { httpFetcher } from 'cellquery/http'
import { QueryProvider, useQuery } from 'cellquery/react'
import { createResource } from 'cellquery/signals'
import { dehydrate, dehydrateStream, serialize } from 'cellquery/ssr'
import { createElement as h, Suspense } from 'react'
import { renderToReadableStream } from 'react-dom/server.edge'

const scenarios = {
  globals: () => ({ CustomEvent: typeof CustomEvent, WeakRef: typeof WeakRef }),

  async defaultFetcher(api) {
    const query = createQuery()
    const failure = await query.query(`${api}/missing`).catch((error) => error.status)
    return { value: await query.query(`${api}/post`), failure }
  },

  async httpFetcher(api) {
    const fetcher = httpFetcher({ baseUrl: api, headers: { 'x-user': '1' }, timeout: 10_000 })
    const query = createQuery({ fetcher })
    const value = await query.query('/post')
    const revalidated = await query.query('/post', { fresh: true })
    const redirected = await query.query('/moved')
    const failure = await query.query('/missing').catch((error) => error.status)
    return { value, isSame: revalidated === value, redirected, failure }
  },

  async events() {
    const query = createQuery({ fetcher: async () => 'fetched' })
    const heard = []
    const listener = ({ type, detail }) => heard.push([type, detail])
    query.subscribe('a', 'resolved', listener)
    const once = query.once('a', 'resolved')
    await query.query('a')
    listener(await once)

    query.subscribe('a', 'mutated', listener)
    query.events().addEventListener('mutated:a', listener)
    await query.mutate('a', 'written')
    return heard
  },

  async signals() {
    const query = createQuery({ fetcher: async () => 'fetched' })
    const { value } = createResource(query, 'a')
    const seen = []
    const stop = effect(() => void seen.push(value.value ?? 'nothing'))
    await query.query('a')
    stop()
    await query.clear()
    return { seen, isKept: query.cell('a').hasValue.value }
  },

  async dehydrate() {
    const query = createQuery({ fetcher: async () => ({ at: new Date(0), ids: new Set([1n]) }) })
    await query.query('a')
    return serialize(dehydrate(query))
  },

  async page(api) {
    const query = createQuery()
    const dehydrator = dehydrateStream(query)
    const Title = () => h('h1', null, useQuery(`${api}/post`).data.title)
    const page = h('main', null, h(Suspense, { fallback: 'Loading' }, h(Title)))
    const html = await renderToReadableStream(h(QueryProvider, { query }, page))
    return new Response(dehydrator.transform(html)).text()
  },
}

export default {
  async fetch(request) {
    const { pathname, searchParams } = new URL(request.url)
    try {
      return Response.json(await scenarios[pathname.slice(1)](searchParams.get('api')))
    } catch (error) {
      return new Response(error.stack, { status: 500 })
    }
  },
}
