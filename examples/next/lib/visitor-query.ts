import { createQuery, type Query } from 'cellquery'
import { cookies } from 'next/headers'
import { api } from './api'

/** A new instance for a Server Component, which fetches as the visitor. */
export async function visitorQuery(): Promise<Query> {
  const headers = { cookie: (await cookies()).toString() }
  return createQuery({
    fetcher: (key, { signal }) => api(key, { signal, headers }),
    expiration: () => 60_000,
  })
}
