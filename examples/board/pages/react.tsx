import { createRoot } from 'react-dom/client'
import { createClient } from '../common/client.js'
import { App } from './react/app.js'

createRoot(document.querySelector('main')!).render(<App query={createClient()} />)
