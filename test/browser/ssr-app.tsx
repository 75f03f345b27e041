import {
  QueryHydration,
  QueryProvider,
  useQueries,
  useQuery,
  useQuerySelector,
  useQueryState,
  useQueryStatus,
} from 'cellquery/react'
import { Suspense, useEffect, useState } from 'react'

export const ODD_KEY = '/api/</script><!--<script>"\u2028'

/** Notes in `self.mounted` whether it took over the server's element, which has `data-from="server"`. */
function Part({ id, children }) {
  useEffect(() => {
    self.mounted = { ...self.mounted, [id]: document.getElementById(id).dataset.from }
  }, [id])
  return (
    <p id={id} data-from={globalThis.window ? 'browser' : 'server'} suppressHydrationWarning>
      <span>{children}</span>
    </p>
  )
}

const User = ({ id }) => <Part id={id}>{useQuery('/api/user').data.name}</Part>

function Report() {
  const { data } = useQuery(ODD_KEY)
  return <Part id="report">{`${data.text} ${data.at.getTime()} ${data.totals.get('a') + 1n}`}</Part>
}

function Feed() {
  const [feed, user] = useQueries(['/api/feed', '/api/user'])
  const name = useQuerySelector('/api/user', (value) => value.name)
  const state = useQueryState('/api/user')
  const { expiresAt, isExpired } = useQueryStatus('/api/user')
  return (
    <>
      <Part id="feed">{[feed, user.name, name, state.data?.name].join()}</Part>
      <Part id="expiry">{`${expiresAt.getTime()} ${isExpired}`}</Part>
    </>
  )
}

/** Is in the shell, ahead of the value that it reports on. */
function Badge() {
  return <Part id="badge">{useQueryStatus('/api/feed').expiresAt > 0 ? 'loaded' : 'none'}</Part>
}

export function App({ query, state }) {
  // React drops the HTML of boundaries that are still on their way when their parent renders.
  const [, setStamp] = useState()
  useEffect(() => {
    self.renderAgain = () => setStamp({})
  }, [])
  return (
    <QueryProvider query={query}>
      <QueryHydration state={state}>
        <main>
          <Badge />
          <User id="user" />
          <Suspense fallback={<p>wait</p>}>
            <Report />
          </Suspense>
          <Suspense fallback={<p>wait</p>}>
            <Feed />
          </Suspense>
        </main>
      </QueryHydration>
    </QueryProvider>
  )
}

export function Document({ query }) {
  return (
    <html lang="en">
      <head>
        <meta charSet="utf-8" />
        <link rel="icon" href="data:," />
      </head>
      <body>
        <App query={query} />
      </body>
    </html>
  )
}
