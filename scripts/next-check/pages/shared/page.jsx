'use client'

import { createQuery } from 'cellquery'
import { QueryProvider } from 'cellquery/react'

// The mistake that development must warn of.
const query = createQuery()

export default function Page() {
  return <QueryProvider query={query}>Shared</QueryProvider>
}
