import { QueryHydration } from 'cellquery/react'
import { dehydrate } from 'cellquery/ssr'
import { Suspense } from 'react'
import { visitorQuery } from '../../lib/visitor-query'
import { like } from '../actions'
import { ProfileCard } from '../profile-card'

async function Prefetched() {
  const query = await visitorQuery()
  void query.query('/api/pending')
  return (
    <QueryHydration state={dehydrate(query, { pending: true })}>
      <Suspense fallback="Loading the profile">
        <ProfileCard path="/api/pending" />
      </Suspense>
      <form action={like.bind(null, 'pending')}>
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
