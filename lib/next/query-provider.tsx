import { createContext, useContext, useState, type ReactNode } from 'react'
import { createQuery, type Configuration } from '../core/index.js'
import { insist } from '../core/support/refuse.js'
import { isFunction } from '../core/support/util.js'
import { checkOptions, isString } from '../core/support/validate.js'
import {
  QueryProvider as ReactQueryProvider,
  type QueryProviderProps as ReactProps,
} from '../react/components/query-provider.js'
import { Sender } from '../ssr/sender.js'
import { scriptSource } from '../ssr/stream-format.js'
import { queryInBrowser, QUEUE } from './browser-query.js'
import { useServerInsertedHTML } from './navigation.js'

/** The props that an instance has no use for. They go to React's provider; all others are settings. */
const REACT_PROPS = [
  'children',
  'broadcast',
  'refetchOnFocus',
  'refetchOnConnect',
  'focusInterval',
  'refetchInterval',
  'refetchWhileHidden',
  'keepPrevious',
  'placeholder',
  'clearOnForget',
  'transition',
  'ignoreTransitionContext',
] as const

/** The props of the App Router's `QueryProvider`: the settings of `createQuery`, and defaults for hooks. */
export interface QueryProviderProps
  extends Omit<Configuration, 'broadcast'>, Omit<ReactProps, keyof Configuration | 'query'> {
  /** The channel on which to sync tabs, or `false` for none. Default `'query'`. */
  readonly broadcast?: string | boolean | undefined
  /** The nonce of the page's Content-Security-Policy. */
  readonly nonce?: string | undefined
  /** Whether a value that was loaded during server rendering goes to the browser. By default all do. */
  readonly filter?: ((key: string, value: unknown) => boolean) | undefined
}

const HasProvider = /* @__PURE__ */ createContext(false)

/**
 * Gives the hooks below an instance: a new one for each request on the server, and one for good in
 * the browser. What they load during server rendering reaches the browser with the HTML.
 */
export function QueryProvider({ nonce, filter, ...props }: QueryProviderProps): ReactNode {
  checkOptions({ filter }, { filter: isFunction })
  insist(nonce === undefined || isString(nonce), 'nonce', 'a string')
  insist(!('query' in props), 'query', 'its settings as props; this provider makes the instance')
  if (useContext(HasProvider)) {
    throw new TypeError(
      'cellquery: render QueryProvider from cellquery/next once, in the root layout. ' +
        'For other defaults further down, use the one from cellquery/react.',
    )
  }

  const settings: Record<string, unknown> = props
  const reactProps: Record<string, unknown> = {}
  for (const name of REACT_PROPS) {
    if (name in settings) reactProps[name] = settings[name]
    delete settings[name]
  }

  const [server] = useState(() => {
    if (globalThis.window) return undefined
    const query = createQuery(settings)
    return { query, sender: new Sender(query, { filter }) }
  })
  useServerInsertedHTML(() => {
    const parcels = server?.sender.take()
    if (!parcels?.length) return null
    const source = scriptSource(QUEUE, parcels)
    return <script nonce={nonce} dangerouslySetInnerHTML={{ __html: source }} />
  })

  return (
    <HasProvider value>
      <ReactQueryProvider {...reactProps} query={server?.query ?? queryInBrowser(settings)} />
    </HasProvider>
  )
}
