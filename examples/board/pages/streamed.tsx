// The browser's half of the server-rendered page. The other half is server/render.tsx.
import { rehydrateStream } from 'cellquery/ssr'
import { hydrateRoot } from 'react-dom/client'
import { createClient } from '../common/client.js'
import { App } from './react/app.js'

const query = createClient()
rehydrateStream(query)
hydrateRoot(document.querySelector('main')!, <App query={query} />, {
  // As when a load failed on the server: the browser then tries for itself.
  onRecoverableError: (error) => console.error(error),
})
