// Compiled, never run: `npm run typecheck` fails if an inference changes or a bad call passes.
import { createQuery, defineMutation, defineQuery, queryKey, type Cell } from 'cellquery'
import { activity, createMutation, pendingMutations } from 'cellquery/signals'
import * as v from 'valibot'
import { expectTypeOf } from 'vitest'
import { z } from 'zod'

interface Issue {
  id: number
  title: string
}

declare const load: (id: number, init: { signal: AbortSignal }) => Promise<Issue>
declare const saved: Issue
const query = createQuery()

const issue = defineQuery('issue', {
  fetcher: (id: number, { signal }) => load(id, { signal }),
  expiration: (item, id) => item.title.length + id,
  tags: (item, id) => [item.title, id.toFixed()],
  refetchInterval: (item) => item.id,
})
const issues = defineQuery('issues', {
  fetcher: async (_filter: { owner: { id: number; name: string }; page: number }) => [saved],
})
const me = defineQuery('me', { fetcher: () => 'me' })
const optional = defineQuery('optional', { fetcher: (page?: number) => page ?? 1 })
const many = defineQuery('many', {
  fetchMany: async (ids: number[]) => ids.map((id) => (id ? saved : new Error())),
})
const zod = defineQuery('zod', {
  fetcher: (_: number, { signal }): unknown => signal,
  schema: z.object({ at: z.string().transform((text) => new Date(text)) }),
  expiration: (item) => item.at.getTime(),
})
const valibot = defineQuery('valibot', {
  fetchMany: (ids: string[]): unknown[] => ids,
  schema: v.number(),
})

expectTypeOf(query.query(issue(7))).toEqualTypeOf<Promise<Issue>>()
expectTypeOf(query.query(issue(7).key)).toEqualTypeOf<Promise<Issue>>()
expectTypeOf(query.cell(issue(7))).toEqualTypeOf<Cell<Issue>>()
expectTypeOf(query.peek(me())).toEqualTypeOf<string | undefined>()
expectTypeOf([query.query(optional()), query.query(optional(2))]).toEqualTypeOf<Promise<number>[]>()
expectTypeOf(query.query(many(1))).toEqualTypeOf<Promise<Issue>>()
expectTypeOf(query.query(zod(1))).toEqualTypeOf<Promise<{ at: Date }>>()
expectTypeOf(query.query(valibot('a'))).toEqualTypeOf<Promise<number>>()
expectTypeOf(query.next(issue(7))).toEqualTypeOf<Promise<Issue>>()
expectTypeOf(query.next([issue(7), me()])).toEqualTypeOf<Promise<[Issue, string]>>()
expectTypeOf(query.next({ a: issue(7), b: me() })).toEqualTypeOf<Promise<{ a: Issue; b: string }>>()
const total = queryKey<number>('/count')
// Only the names of these fields are those of a defined key.
expectTypeOf(query.next({ key: total, options: total })).toEqualTypeOf<
  Promise<{ key: number; options: number }>
>()
expectTypeOf(query.once(issue(7), 'resolved')).toEqualTypeOf<Promise<CustomEvent<Issue>>>()
query.invalidate([issue(7), me(), '/plain'])
query.forget(issues.matching({ owner: { id: 1 } }))
activity(query, issue.all)

const rename = defineMutation('rename', {
  send: (change: Issue, { signal, idempotencyKey }) =>
    load(change.id + idempotencyKey.length, { signal }),
  optimistic(edit, change) {
    edit(issue(change.id), (old) => ({ ...old, title: change.title }))
    edit(issues.all, (list) => list.map((old) => (old.id === change.id ? change : old)))
    edit(issues.matching({ page: 1 }), (list) => list.slice(1))
    edit(queryKey<number>('/count'), (count) => count + 1)
    edit<Issue[]>({ prefix: '/issues' }, (list) => list.slice(1))
    edit({ tags: ['counts'] }, (count: number) => count + 1)
    // @ts-expect-error An updater of another type.
    edit(issue(1), (old) => old.title)
    // @ts-expect-error A family's type cannot be overruled.
    edit(issues.all, (list: string[]) => list)
    // @ts-expect-error An updater is not async.
    edit(issue(1), async (old) => old)
  },
  confirm: (edit, result) => edit(issue(result.id), () => result),
  invalidate: (result, change) => [issue(result.id), issue(change.id)],
  scope: (change) => change.title,
})
const signOut = defineMutation('signOut', {
  send: async () => true,
  invalidate: issues.matching({ page: 2 }),
})

const renaming = createMutation(query, rename)
expectTypeOf(renaming.mutate(saved)).toEqualTypeOf<Promise<Issue>>()
expectTypeOf(renaming.variables.value).toEqualTypeOf<Issue | undefined>()
expectTypeOf(createMutation(query, signOut).mutate()).toEqualTypeOf<Promise<boolean>>()
expectTypeOf(pendingMutations(query, rename).value).toEqualTypeOf<readonly Issue[]>()

// @ts-expect-error An argument of another type.
issue('7')
// @ts-expect-error The argument is missing.
issue()
// @ts-expect-error It takes no argument.
me(1)
// @ts-expect-error No such field.
issues.matching({ label: 'bug' })
// @ts-expect-error A definition is not a key.
query.query(issue)
// @ts-expect-error Nor is it a selector.
query.invalidate(issue)
// @ts-expect-error A value of another type.
query.mutate(issue(7), { id: 7 })
// @ts-expect-error A placeholder of another type.
defineQuery('bad', { fetcher: () => 1, placeholder: 'none' })
// @ts-expect-error An argument of another type.
renaming.mutate(7)
