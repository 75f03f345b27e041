// Compiled, never run: `npm run typecheck` fails if an inference changes or a bad write passes.
import { createQuery, defaultFetcher, queryKey, type Cell, type Key } from 'cellquery'
import { acrossTabs, httpFetcher } from 'cellquery/http'
import { createPages, createResource } from 'cellquery/signals'
import { expectTypeOf } from 'vitest'

interface User {
  id: number
  name: string
}

declare const user: User
const query = createQuery()
const key = queryKey<User>('/users', { id: 1 })
const count = queryKey<number>('/count')

// A typed key is a string, and gives its type to every method.
expectTypeOf(key).toExtend<string>()
expectTypeOf(query.query(key)).toEqualTypeOf<Promise<User>>()
expectTypeOf(query.snapshot(key)).toEqualTypeOf<Promise<User | undefined>>()
expectTypeOf(query.peek(key)).toEqualTypeOf<User | undefined>()
expectTypeOf(query.cell(key)).toEqualTypeOf<Cell<User>>()
expectTypeOf(query.mutate(key, user)).toEqualTypeOf<Promise<User>>()
expectTypeOf(query.next(key)).toEqualTypeOf<Promise<User>>()
expectTypeOf(query.next([key, count])).toEqualTypeOf<Promise<[User, number]>>()
expectTypeOf(query.next({ key, count })).toEqualTypeOf<Promise<{ key: User; count: number }>>()
expectTypeOf(query.stream(count)).toEqualTypeOf<AsyncGenerator<number, void>>()
expectTypeOf(query.once(key, 'resolved')).toEqualTypeOf<Promise<CustomEvent<User>>>()
expectTypeOf(query.sequence(key, 'mutated')).toEqualTypeOf<
  AsyncGenerator<CustomEvent<User>, void>
>()
query.subscribe(key, 'resolved', ({ detail }) => expectTypeOf(detail).toEqualTypeOf<User>())
query.subscribe(key, 'error', ({ detail }) => expectTypeOf(detail).toBeUnknown())
query.subscribe(key, 'refetching', ({ detail }) =>
  expectTypeOf(detail).toEqualTypeOf<Promise<User>>(),
)
query.query(key, { expiration: (item) => item.id, tags: (item) => [item.name] })
query.mutate(count, (previous = 0) => previous + 1, { optimistic: (now = 0) => now + 1 })
query.mutate(key, async (previous) => ({ id: 1, ...previous, name: 'new' }))
query.mutate(queryKey<User | null>('/me'), null)
query.invalidate([key, count])

expectTypeOf(createResource(query, key).value.value).toEqualTypeOf<User | undefined>()
expectTypeOf(createResource(query, () => (user.id ? key : null)).refetch()).toEqualTypeOf<
  Promise<User>
>()
expectTypeOf(createPages(query, key, { next: () => null }).pages.value).toEqualTypeOf<
  readonly User[]
>()

// Our own fetchers fit any key.
expectTypeOf(query.query(key, { fetcher: defaultFetcher(fetch) })).toEqualTypeOf<Promise<User>>()
expectTypeOf(query.query(key, { fetcher: httpFetcher() })).toEqualTypeOf<Promise<User>>()
expectTypeOf(query.query(key, { fetcher: acrossTabs(httpFetcher()) })).toEqualTypeOf<
  Promise<User>
>()
expectTypeOf(query.query('/plain', { fetcher: httpFetcher() })).toEqualTypeOf<Promise<unknown>>()
const shared = httpFetcher()
expectTypeOf(query.query(key, { fetcher: shared<User> })).toEqualTypeOf<Promise<User>>()
expectTypeOf(httpFetcher()<User>('/user')).toEqualTypeOf<Promise<User>>()

// A plain key takes a type argument, or the type of what is passed.
expectTypeOf(query.query('/plain')).toEqualTypeOf<Promise<unknown>>()
expectTypeOf(query.query<User>('/plain')).toEqualTypeOf<Promise<User>>()
expectTypeOf(query.query('/plain', { fetcher: async () => user })).toEqualTypeOf<Promise<User>>()
expectTypeOf(query.mutate('/plain', user)).toEqualTypeOf<Promise<User>>()
expectTypeOf(query.next<User>('/plain')).toEqualTypeOf<Promise<User>>()
expectTypeOf(query.next<[User, User]>(['/a', '/b'])).toEqualTypeOf<Promise<[User, User]>>()
expectTypeOf(query.once<User>('/plain', 'resolved')).toEqualTypeOf<Promise<CustomEvent<User>>>()
query.subscribe('/plain', 'resolved', (event: CustomEvent<User>) => event.detail.id)
expectTypeOf('/plain').toExtend<Key<User>>()

// @ts-expect-error A value of another type.
query.mutate(key, 5)
// @ts-expect-error A field is missing.
query.mutate(key, { id: 1 })
// @ts-expect-error The key's type has no `undefined`.
query.mutate(key, undefined)
// @ts-expect-error A promise of another type.
query.mutate(count, Promise.resolve('5'))
// @ts-expect-error A function that gives another type.
query.mutate(count, async () => '5')
// @ts-expect-error A guess of another type.
query.mutate(count, async () => 5, { optimistic: () => '5' })
// @ts-expect-error Hydrating is a write too.
query.hydrate(count, '5')
// @ts-expect-error Every key must take the value.
query.hydrate([count, key], 5)
// @ts-expect-error A fetcher of another type.
query.query(count, { fetcher: () => '5' })
// @ts-expect-error A type argument cannot overrule the key.
query.query<string>(count)
// @ts-expect-error A resource writes its key's type.
createResource(query, count).mutate('5')
// @ts-expect-error `expiration` is a function.
query.query(key, { expiration: 5000 })
