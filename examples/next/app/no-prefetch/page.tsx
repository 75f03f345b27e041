import { connection } from 'next/server'
import { Suspense } from 'react'
import { ProfileCard } from '../profile-card'

async function ForEachRequest() {
  await connection()
  return (
    <Suspense fallback="Loading the profile">
      <ProfileCard path="/api/no-prefetch" />
    </Suspense>
  )
}

export default function Page() {
  return (
    <Suspense fallback="Loading the page">
      <ForEachRequest />
    </Suspense>
  )
}
