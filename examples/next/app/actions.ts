'use server'

import { refresh } from 'next/cache'
import { api } from '../lib/api'

/** Next.js then renders the page again, and its new state reaches the cache. */
export async function like(page: 'awaited' | 'pending'): Promise<void> {
  await api(`/api/${page}`, { method: 'POST' })
  refresh()
}
