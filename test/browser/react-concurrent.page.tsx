import { createQuery } from 'cellquery'
import { QueryProvider, useQueries, useQuery, useQuerySelector } from 'cellquery/react'
import {
  memo,
  Profiler,
  StrictMode,
  Suspense,
  useDeferredValue,
  useState,
  useTransition,
} from 'react'
import { createRoot } from 'react-dom/client'

const params = new URLSearchParams(location.search)
const query = createQuery()
const forever = { expiration: () => Infinity }
query.hydrate('count', 0, forever)

let onSlowRender

function Slow({ value }) {
  onSlowRender?.()
  const until = performance.now() + 2
  while (performance.now() < until);
  return <output>{value}</output>
}

const readers = [
  memo(() => <Slow value={useQuery('count').data} />),
  memo(() => <Slow value={useQuerySelector('count', (count) => ({ count })).count} />),
  memo(() => <Slow value={useQueries(['count'])[0]} />),
]

const Header = memo(() => <output>{useQuery('count').data}</output>)

/** `round` is 0 for no rows. Raising it renders the parent, and with `?all` the rows too. */
function App() {
  const [wanted, setWanted] = useState(0)
  const deferred = useDeferredValue(wanted)
  const [isPending, startTransition] = useTransition()
  const defers = params.get('with') === 'useDeferredValue'
  const round = defers ? deferred : wanted
  const next = () => setWanted((last) => last + 1)
  window.nextRound = defers ? next : () => startTransition(next)
  const rows = Array.from({ length: round && 50 }, (_, index) => {
    const Reader = readers[index % readers.length]
    return <Reader key={index} round={params.has('all') && round} />
  })
  return (
    <main data-round={isPending ? 'pending' : round}>
      <Header />
      <output>{useQuery('count').data}</output>
      {rows}
    </main>
  )
}

const write = () => void query.mutate('count', (count) => count + 1, forever)
const shown = () => [...document.querySelectorAll('output')].map((node) => node.textContent)
const commits = []
/** What any script, and so any paint, can see between React's runs. */
const observed = []
new MutationObserver(() => observed.push([...new Set(shown())])).observe(document.body, {
  subtree: true,
  childList: true,
  characterData: true,
})

/** Starts a round, and writes with it if told when, and up to three times in the midst of its renders. */
function run(when) {
  let writes = 3
  let renders = 0
  onSlowRender = () => {
    if (++renders % 120 === 10 && writes-- > 0) setTimeout(write)
  }
  if (when === 'before') write()
  window.nextRound()
  if (when === 'after') write()
}

Object.assign(window, { commits, observed, run, shown, cached: () => query.peek('count') })

createRoot(document.getElementById('root')).render(
  <StrictMode>
    <QueryProvider query={query} broadcast={false} transition={!params.has('urgent')}>
      <Profiler id="app" onRender={() => commits.push([...new Set(shown())])}>
        <Suspense fallback={<output>fallback</output>}>
          <App />
        </Suspense>
      </Profiler>
    </QueryProvider>
  </StrictMode>,
)
