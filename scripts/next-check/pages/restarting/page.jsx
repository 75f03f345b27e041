import { connection } from 'next/server'
import { Suspense } from 'react'
import { ProfileCard } from '../profile-card'
import { OwnInstance } from './own-instance'

async function ForEachRequest() {
  await connection()
  return (
    <OwnInstance>
      <ProfileCard path="/api/restarting" />
    </OwnInstance>
  )
}

export default function Page() {
  return (
    <Suspense>
      <ForEachRequest />
    </Suspense>
  )
}
