// Compiled, never run: `npm run typecheck` fails if an inference changes or a bad call passes.
import { createQuery, defineQuery } from 'cellquery'
import { live } from 'cellquery/http'
import { expectTypeOf } from 'vitest'

const query = createQuery()
const titles = defineQuery('titles', { fetcher: (label: string) => [label] })
declare const numbers: AsyncIterable<number>

live(query, titles('bug'), '/events', {
  reduce(current, title: string) {
    expectTypeOf(current).toEqualTypeOf<string[] | undefined>()
    return [...(current ?? []), title]
  },
})
live(query, titles('bug'), numbers, { reduce: (_current, count) => [count.toFixed()] })

// @ts-expect-error: the key holds strings.
live(query, titles('bug'), '/events', { reduce: () => [1] })
// @ts-expect-error: a definition is not a key.
live(query, titles, '/events')
