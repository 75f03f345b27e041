import { createQuery } from 'cellquery'
import { QueryHydration } from 'cellquery/react'
import { dehydrate } from 'cellquery/ssr'
import { cacheLife } from 'next/cache'
import { api } from '../../lib/api'
import { ProfileCard } from '../profile-card'

async function publicState() {
  'use cache'
  cacheLife('max')
  const query = createQuery({ fetcher: (key) => api(key), expiration: () => 60_000 })
  await query.query('/api/built')
  return dehydrate(query)
}

export default async function Page() {
  return (
    <QueryHydration state={await publicState()}>
      <ProfileCard path="/api/built" />
    </QueryHydration>
  )
}
