import { QueryProvider } from 'cellquery/react'
import { connection } from 'next/server'
import { Suspense } from 'react'
import { ProfileCard } from '../profile-card'

// This provider's instance has the default fetcher, which a server cannot give a relative key.
async function ForEachRequest() {
  await connection()
  return (
    <QueryProvider>
      <ProfileCard path="/api/relative" />
    </QueryProvider>
  )
}

export default function Page() {
  return (
    <Suspense>
      <ForEachRequest />
    </Suspense>
  )
}
