'use client'

import { QueryProvider } from 'cellquery/next'
import type { ReactNode } from 'react'
import { api } from '../lib/api'

// A Client Component, since a Server Component cannot pass functions as props.
export function Providers({ children }: { children: ReactNode }) {
  return (
    <QueryProvider fetcher={(key, { signal }) => api(key, { signal })} expiration={() => 60_000}>
      {children}
    </QueryProvider>
  )
}
