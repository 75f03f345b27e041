import { Suspense } from 'react'
import { ProfileCard } from '../profile-card'

// Nothing here depends on the request, so Next.js prerenders the page.
export default function Page() {
  return (
    <Suspense fallback="Loading the profile">
      <ProfileCard path="/api/static" />
    </Suspense>
  )
}
