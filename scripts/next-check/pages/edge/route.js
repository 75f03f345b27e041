import { createQuery } from 'cellquery'

export const runtime = 'edge'

export async function GET() {
  const query = createQuery({ fetcher: () => 'heard' })
  let heard = 'nothing'
  query.subscribe('key', 'resolved', (event) => (heard = event.detail))
  await query.query('key')
  return new Response(heard)
}
