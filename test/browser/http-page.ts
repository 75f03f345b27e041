import { createQuery } from 'cellquery'
import { acrossTabs, httpFetcher, live } from 'cellquery/http'

Object.assign(globalThis, { createQuery, acrossTabs, httpFetcher, live })
