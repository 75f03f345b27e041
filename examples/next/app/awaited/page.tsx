import { QueryHydration } from 'cellquery/react'
import { dehydrate } from 'cellquery/ssr'
import { Suspense } from 'react'
import { visitorQuery } from '../../lib/visitor-query'
import { like } from '../actions'
import { ProfileCard } from '../profile-card'

async function Prefetched() {
  const query = await visitorQuery()
  await query.query('/api/awaited')
  return (
    <QueryHydration state={dehydrate(query)}>
      <ProfileCard path="/api/awaited" />
      <form action={like.bind(null, 'awaited')}>
        <button>Like</button>
      </form>
    </QueryHydration>
  )
}

export default function Page() {
  return (
    <Suspense fallback="Loading the page">
      <Prefetched />
    </Suspense>
  )
}
