import { createQuery } from 'cellquery'
import { httpFetcher } from 'cellquery/http'
import { QueryPrefetchTags } from 'cellquery/react'
import { createRoot } from 'react-dom/client'

const params = new URLSearchParams(location.search)
const headers = params.has('token') ? { authorization: params.get('token') } : undefined
const query = createQuery({
  fetcher: params.has('http') ? httpFetcher({ baseUrl: location.origin, headers }) : undefined,
})
const crossOrigin = params.get('crossOrigin')
window.prefetched = query.next('/api/item')

createRoot(document.getElementById('root')).render(
  <QueryPrefetchTags keys={['/api/item']} query={query} {...(crossOrigin && { crossOrigin })} />,
)
