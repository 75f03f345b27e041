import { queryKey } from 'cellquery'
import {
  useInfiniteQuery,
  useMutation,
  useQueries,
  useQuery,
  useQueryActions,
  useQueryBasic,
  useQuerySelector,
  useQueryState,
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
