// Compiled, never run: definitions give their types to signals, Solid and Svelte.
import { signal } from '@preact/signals-core'
import { createQuery, defineMutation, defineQuery } from 'cellquery'
import { createCollection, createPages, createResource } from 'cellquery/signals'
import * as solid from 'cellquery/solid'
import * as svelte from 'cellquery/svelte'
import { expectTypeOf } from 'vitest'

interface Issue {
  id: number
  title: string
}
interface Page {
  items: Issue[]
  next: number | null
}

declare const some: Issue
declare const isReady: boolean
const query = createQuery()
const issue = defineQuery('issue', { fetcher: (id: number): Issue => ({ ...some, id }) })
const issues = defineQuery('issues', { fetcher: (next: number): Page => ({ items: [], next }) })
const rename = defineMutation('rename', { send: (title: string): Issue => ({ ...some, title }) })

// A resource takes a defined key as it is, from a signal or from a function.
expectTypeOf(createResource(query, issue(7)).value.value).toEqualTypeOf<Issue | undefined>()
expectTypeOf(createResource(query, signal(issue(7))).value.value).toEqualTypeOf<Issue | undefined>()
const resource = createResource(query, () => (isReady ? issue(7) : null), { placeholder: some })
expectTypeOf(resource.value.value).toEqualTypeOf<Issue | undefined>()
expectTypeOf(resource.isPlaceholder.value).toEqualTypeOf<boolean>()
// @ts-expect-error The placeholder is no issue.
createResource(query, issue(7), { placeholder: 'soon' })
// @ts-expect-error The definition needs its argument.
createResource(query, issue)

const list = createPages(query, issues(1), { next: ({ next }) => (next ? issues(next) : null) })
expectTypeOf(list.pages.value).toEqualTypeOf<readonly Page[]>()
// @ts-expect-error The next key is not that of a page.
createPages(query, issues(1), { next: () => issue(1) })

createCollection<Issue>(query, 'issues', { keys: [issue.all, issues.all, issue(7)] })
// @ts-expect-error A definition is no selector.
createCollection<Issue>(query, 'issues', { keys: issue })

const [value, actions] = solid.createQueryResource(() => isReady && issue(7))
expectTypeOf(value()).toEqualTypeOf<Issue | undefined>()
expectTypeOf(actions.failureCount()).toEqualTypeOf<number>()
// @ts-expect-error The placeholder is no issue.
solid.createQueryResource(() => issue(7), { placeholder: () => 7 })
expectTypeOf(solid.createMutation(rename).mutate('a')).toEqualTypeOf<Promise<Issue>>()
expectTypeOf(solid.createMutation(rename).variables()).toEqualTypeOf<string | undefined>()
expectTypeOf(solid.createPendingMutations(rename)()).toEqualTypeOf<readonly string[]>()
expectTypeOf(solid.createActivity(issue.all).fetching()).toEqualTypeOf<number>()
// @ts-expect-error The argument is a string.
void solid.createMutation(rename).mutate(7)

expectTypeOf(svelte.createQueryResource(() => issue(7)).data).toEqualTypeOf<Issue | undefined>()
// @ts-expect-error The value is no issue.
void svelte.createQueryResource(() => issue(7)).mutate('a')
expectTypeOf(svelte.createMutation(rename).data).toEqualTypeOf<Issue | undefined>()
expectTypeOf(svelte.createPendingMutations(rename).current).toEqualTypeOf<readonly string[]>()
expectTypeOf(svelte.createActivity().mutating).toEqualTypeOf<number>()
// @ts-expect-error The argument is required.
void svelte.createMutation(rename).mutate()
