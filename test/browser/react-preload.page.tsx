import { createQuery } from 'cellquery'
import { QueryPrefetchTags } from 'cellquery/react'
import { createRoot } from 'react-dom/client'

const query = createQuery()
const crossOrigin = new URLSearchParams(location.search).get('crossOrigin')
window.prefetched = query.next('/api/item')

createRoot(document.getElementById('root')).render(
  <QueryPrefetchTags keys={['/api/item']} query={query} {...(crossOrigin && { crossOrigin })} />,
)
