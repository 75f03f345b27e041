import { createQuery } from 'cellquery'
import { rehydrateStream } from 'cellquery/ssr'
import { hydrateRoot } from 'react-dom/client'
import { App, Document } from './ssr-app.tsx'

const query = (self.query = createQuery())
rehydrateStream(query)

const root = document.getElementById('root')
if (root) hydrateRoot(root, <App query={query} />)
else hydrateRoot(document, <Document query={query} />)
