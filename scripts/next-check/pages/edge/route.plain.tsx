import { createQuery } from 'cellquery'

// Only the plain set-up has this route, since `cacheComponents` does not support the edge runtime.
export const runtime = 'edge'

export async function GET() {
  const query = createQuery({ fetcher: () => 'heard' })
  let heard = 'nothing'
  query.subscribe('key', 'resolved', (event) => (heard = String(event.detail)))
  await query.query('key')
  return new Response(heard)
}
