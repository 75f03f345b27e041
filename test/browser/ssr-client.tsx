import { createQuery } from 'cellquery'
import { deserialize, rehydrateStream } from 'cellquery/ssr'
import { hydrateRoot } from 'react-dom/client'
import { App, Document } from './ssr-app.tsx'

const query = (self.query = createQuery())
rehydrateStream(query)

const root = document.getElementById('root')
const text = document.getElementById('state')?.textContent
if (root) hydrateRoot(root, <App query={query} state={text && deserialize(text)} />)
else hydrateRoot(document, <Document query={query} />)
