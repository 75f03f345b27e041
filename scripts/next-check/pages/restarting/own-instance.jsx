'use client'

import { createQuery } from 'cellquery'
import { QueryProvider } from 'cellquery/react'
import { useState } from 'react'
import { api } from '../../lib/api'

// The mistake that development must name: no boundary stands between this state and the hooks.
export function OwnInstance({ children }) {
  const [query] = useState(() => createQuery({ fetcher: (key) => api(key) }))
  return <QueryProvider query={query}>{children}</QueryProvider>
}
