import { defineMutation, defineQuery, queryKey } from 'cellquery'
import {
  useActivity,
  useInfiniteQuery,
  useInfiniteQueryState,
  useMutation,
  usePendingMutations,
  useQueries,
  useQueriesState,
  useQuery,
  useQueryActions,
  useQueryBasic,
  useQueryPrefetch,
  useQuerySelector,
  useQueryState,
  useQueryStatus,
  type QueryState,
} from 'cellquery/react'
import * as solid from 'cellquery/solid'
import * as svelte from 'cellquery/svelte'
import { expectTypeOf } from 'vitest'

interface User {
  id: number
  name: string
}

const key = queryKey<User>('/user')
const count = queryKey<number>('/count')

expectTypeOf(useQuery(key).data).toEqualTypeOf<User>()
expectTypeOf(useQuery<User>('/plain').data).toEqualTypeOf<User>()
expectTypeOf(useQuery('/plain').data).toBeUnknown()
expectTypeOf(useQueryBasic(key).data).toEqualTypeOf<User>()
expectTypeOf(useQueryActions(key).refetch()).toEqualTypeOf<Promise<User>>()
expectTypeOf(useQueryState(Math.random() ? key : null).data).toEqualTypeOf<User | undefined>()
expectTypeOf(useQuerySelector(key, (user) => user.name)).toEqualTypeOf<string>()
expectTypeOf(useQueries([key, count])).toEqualTypeOf<[User, number]>()
expectTypeOf(useQueries([1, 2].map(() => key))).toEqualTypeOf<User[]>()
expectTypeOf(useQueries<User>(['/a', '/b'])).toEqualTypeOf<User[]>()
expectTypeOf(useQueries<string>(['/a', '/b'])).toEqualTypeOf<string[]>()
expectTypeOf(useInfiniteQuery(key, { next: (last) => (last.id ? key : null) }).pages).toEqualTypeOf<
  readonly User[]
>()
expectTypeOf(useMutation(async (id: number) => String(id)).mutate).toEqualTypeOf<
  (id: number) => Promise<string>
>()
expectTypeOf(solid.createQueryResource(() => key)[0]()).toEqualTypeOf<User | undefined>()
expectTypeOf(svelte.createQueryResource(() => key).data).toEqualTypeOf<User | undefined>()

// @ts-expect-error A value of another type.
useQuery(key).mutate(5)
// @ts-expect-error A field is missing.
useQueryActions(key).mutate({ id: 1 })
// @ts-expect-error Only the hook that does not suspend takes `null`.
useQuery(null)
// @ts-expect-error The mutation's argument is a number.
useMutation(async (id: number) => id).mutate('1')

const user = defineQuery('user', {
  fetcher: async (id: number): Promise<User> => ({ id, name: '' }),
})
const total = defineQuery('total', { fetcher: () => 5 })
const rename = defineMutation('rename', { send: async (to: User) => to.name })
const signOut = defineMutation('signOut', { send: () => true })
declare const maybe: number | undefined

expectTypeOf(useQuery(user(1)).data).toEqualTypeOf<User>()
expectTypeOf(useQuery(total(), { placeholder: 0 }).data).toEqualTypeOf<number>()
expectTypeOf(useQueryBasic(user(1)).data).toEqualTypeOf<User>()
expectTypeOf(useQueryActions(user(1)).refetch()).toEqualTypeOf<Promise<User>>()
expectTypeOf(useQueryState(maybe ? user(maybe) : null).data).toEqualTypeOf<User | undefined>()
expectTypeOf(useQuerySelector(user(1), ({ name }) => name)).toEqualTypeOf<string>()
expectTypeOf(useQueryStatus(user(1)).failureCount).toBeNumber()
expectTypeOf(useQueries([user(1), total(), key])).toEqualTypeOf<[User, number, User]>()
expectTypeOf(useQueries([1, 2].map(user))).toEqualTypeOf<User[]>()
expectTypeOf(useQueriesState([maybe ? user(maybe) : null, count, '/plain'])).toEqualTypeOf<
  [QueryState<User>, QueryState<number>, QueryState]
>()
expectTypeOf(useQueriesState([1, 2].map(user))).toEqualTypeOf<QueryState<User>[]>()
expectTypeOf(useQueriesState<User>(['/a', null])).toEqualTypeOf<QueryState<User>[]>()
expectTypeOf(useQueriesState<string>(['/a'])).toEqualTypeOf<QueryState<string>[]>()
expectTypeOf(useInfiniteQuery(user(1), { next: ({ id }) => user(id + 1) }).pages).toEqualTypeOf<
  readonly User[]
>()
expectTypeOf(
  useInfiniteQueryState(maybe ? user(1) : null, { next: ({ id }) => user(id + 1) }).pages,
).toEqualTypeOf<readonly User[]>()
expectTypeOf(useMutation(rename).mutate).toEqualTypeOf<(args: User) => Promise<string>>()
expectTypeOf(useMutation(rename).variables).toEqualTypeOf<User | undefined>()
expectTypeOf(useMutation(signOut).mutate()).toEqualTypeOf<Promise<boolean>>()
expectTypeOf(useMutation((id: number, name: string) => name + id).variables).toEqualTypeOf<
  number | undefined
>()
expectTypeOf(useMutation<[number], number>((id) => id).data).toEqualTypeOf<number | undefined>()
expectTypeOf(usePendingMutations(rename)).toEqualTypeOf<readonly User[]>()
expectTypeOf(useActivity(user.all).fetching).toBeNumber()
useQueryPrefetch([user(1), total(), '/plain'])
useQuery(total(), { refetchInterval: (value) => value * 1000 })

// @ts-expect-error A placeholder of another type.
useQuery(user(1), { placeholder: 'soon' })
// @ts-expect-error The next page is of another type.
useInfiniteQuery(user(1), { next: () => total() })
// @ts-expect-error The definition has not been called.
useQuery(user)
// @ts-expect-error Only the hook that does not suspend takes `null`.
useQueries([user(1), null])
// @ts-expect-error The mutation needs its argument.
useMutation(rename).mutate()
