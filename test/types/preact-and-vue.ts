// Compiled, never run: `npm run typecheck` fails if an inference changes or a bad call passes.
import { signal, type ReadonlySignal } from '@preact/signals'
import { createQuery, defineMutation, defineQuery, queryKey } from 'cellquery'
import * as preact from 'cellquery/preact'
import * as vue from 'cellquery/vue'
import { h } from 'preact'
import { expectTypeOf } from 'vitest'
import { computed, createApp, ref, shallowRef, unref, watch } from 'vue'

interface Issue {
  id: number
  after: number | null
}

declare const load: (id: number) => Promise<Issue>
declare const isOpen: boolean
const query = createQuery()
const issue = defineQuery('issue', { fetcher: load })
const close = defineMutation('close', { send: (id: number) => load(id) })
const after = (page: Issue) => (page.after === null ? null : issue(page.after))

// Preact: a key gives its type in every form.
for (const resource of [
  preact.useResource(issue(1)),
  preact.useResource(isOpen && issue(1)),
  preact.useResource(signal(issue(1))),
  preact.useResource(() => (isOpen ? issue(1) : null)),
  preact.useResource(queryKey<Issue>('/issue')),
  preact.useResource('/issue', { fetcher: () => load(1) }),
]) {
  expectTypeOf(resource.value).toEqualTypeOf<ReadonlySignal<Issue | undefined>>()
  expectTypeOf(resource).toEqualTypeOf<preact.Resource<Issue>>()
  expectTypeOf(resource).not.toHaveProperty('dispose')
}
// @ts-expect-error The placeholder is not an issue.
preact.useResource(issue(1), { placeholder: 'soon' })
// @ts-expect-error Nor is the written value.
void preact.useResource(issue(1)).mutate({ id: '1' })

const list = preact.usePages(issue(1), { next: (page) => after(page) })
expectTypeOf(list.pages.value).toEqualTypeOf<readonly Issue[]>()

expectTypeOf(preact.useMutation(close).mutate(1)).toEqualTypeOf<Promise<Issue>>()
expectTypeOf(preact.useMutation(load).variables.value).toEqualTypeOf<number | undefined>()
expectTypeOf(preact.useMutation(() => load(1)).mutate()).toEqualTypeOf<Promise<Issue>>()
// @ts-expect-error The argument is a number.
void preact.useMutation(close).mutate('1')
h(preact.QueryProvider, { query, retry: 2, broadcast: false })

// Vue: likewise, and through `await`.
for (const refs of [
  vue.useQuery(issue(1)),
  vue.useQuery(ref(issue(1))),
  vue.useQuery(shallowRef(isOpen ? issue(1) : null)),
  vue.useQuery(computed(() => issue(1))),
  vue.useQuery(() => isOpen && issue(1)),
  vue.useQuery(issue(1), () => ({ refetchInterval: (value) => value.id })),
  vue.useQuery('/issue', { fetcher: () => load(1) }),
]) {
  expectTypeOf(unref(refs.data)).toEqualTypeOf<Issue | undefined>()
  expectTypeOf(await refs).toEqualTypeOf<vue.QueryRefs<Issue>>()
  watch(refs.data, (value) => expectTypeOf(value).toEqualTypeOf<Issue | undefined>())
  // @ts-expect-error The refs are read-only.
  refs.data.value = undefined
}
// @ts-expect-error The placeholder is not an issue.
void vue.useQuery(issue(1), { placeholder: 'soon' })

const { pages, loadMore } = await vue.useInfiniteQuery(() => issue(1), {
  next: (page) => after(page),
})
expectTypeOf(unref(pages)).toEqualTypeOf<readonly Issue[]>()
expectTypeOf(loadMore()).toEqualTypeOf<Promise<readonly Issue[]>>()
// @ts-expect-error A list needs `next`.
void vue.useInfiniteQuery(issue(1), {})

expectTypeOf(unref(vue.useMutation(close).data)).toEqualTypeOf<Issue | undefined>()
expectTypeOf(vue.useMutation(load).mutate(1)).toEqualTypeOf<Promise<Issue>>()
// @ts-expect-error The argument is required.
void vue.useMutation(close).mutate()
createApp({}).use(vue.QueryPlugin).use(vue.QueryPlugin, { query, retry: 2 })
// @ts-expect-error `retry` is a count or a function.
createApp({}).use(vue.QueryPlugin, { retry: 'often' })
