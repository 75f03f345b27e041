'use client'

import { useQuery } from 'cellquery/react'
import { useEffect, useState } from 'react'
import type { Profile } from '../lib/api'

export function ProfileCard({ path }: { path: string }) {
  const { data, refetch } = useQuery<Profile>(path)
  const [hydrated, setHydrated] = useState(false)
  useEffect(() => setHydrated(true), [])
  return (
    <section data-path={path}>
      <p>{`${data.name} has ${data.likes} likes (answer ${data.serial})`}</p>
      <button disabled={!hydrated} onClick={() => void refetch()}>
        Refetch
      </button>
    </section>
  )
}
