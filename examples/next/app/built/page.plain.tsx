import { createQuery } from 'cellquery'
import { QueryHydration } from 'cellquery/react'
import { dehydrate } from 'cellquery/ssr'
import { api } from '../../lib/api'
import { ProfileCard } from '../profile-card'

// Nothing here depends on the request, so this runs once, during `next build`.
export default async function Page() {
  const query = createQuery({ fetcher: (key) => api(key), expiration: () => 60_000 })
  await query.query('/api/built')
  return (
    <QueryHydration state={dehydrate(query)}>
      <ProfileCard path="/api/built" />
    </QueryHydration>
  )
}
