import { batch } from '@preact/signals-core'
import { createQuery, defineQuery } from 'cellquery'
import { QueryProvider, useQuery, useQuerySelector, useQueryState } from 'cellquery/react'
import { Component, memo, StrictMode, Suspense, use, useState } from 'react'
import { createRoot } from 'react-dom/client'

const forever = { expiration: () => Infinity }
const query = createQuery(forever)
const write = (key, value) => void query.mutate(key, value, forever)
const item = (id) => ({ id, title: `item ${id}` })
query.hydrate(['a', 'b'], 0, forever)
query.hydrate('list', [item(1)], forever)
query.hydrate('text', '[]', forever)
query.hydrate('checked', false, forever)

function Busy() {
  const until = performance.now() + 5
  while (performance.now() < until);
  return null
}
const busy = (time) => Array.from({ length: time / 10 }, (_, index) => <Busy key={index} />)

const Value = memo(({ id }) => <output>{useQuery(id).data}</output>)
const Row = memo(({ id }) => (
  <li>{useQuerySelector('list', (list) => list.find((one) => one.id === id).title)}</li>
))

const late = new Promise((resolve) => (window.resume = resolve))
function Waits({ value }) {
  if (value > 0) use(late)
  return value
}

const Message = () => <h1>{useQueryState('/api/down').error ? 'failed' : 'child'}</h1>

class Retry extends Component {
  state = { failed: false }
  static getDerivedStateFromError = () => ({ failed: true })
  render() {
    if (!this.state.failed) return this.props.children
    return <button onClick={() => this.setState({ failed: false })}>Retry</button>
  }
}

const record = defineQuery('record', {
  fetchMany: async (ids, { signal }) =>
    (await fetch(`/api/records?${ids.join()}`, { signal })).json(),
})
const Record = ({ id }) => <li>{useQuery(record(id)).data}</li>

const scenes = {
  Records: () => Array.from({ length: 50 }, (_, id) => <Record key={id} id={id} />),
  List() {
    const { data } = useQuery('list')
    const [selected, setSelected] = useState(1)
    return (
      <>
        <h1>{data.find(({ id }) => id === selected).title}</h1>
        {data.map(({ id }) => (
          <Row key={id} id={id} />
        ))}
        <button onClick={() => (write('list', [...data, item(2)]), setSelected(2))}>Add</button>
        <button onClick={() => query.query('list', { fresh: true, fetcher: () => [item(2)] })}>
          Remove
        </button>
      </>
    )
  },
  Batch() {
    const both = () => batch(() => ['a', 'b'].forEach((key) => write(key, (n) => n + 1)))
    return (
      <form action={() => (both(), late)}>
        <Value id="a" />
        <Value id="a" />
        <Value id="b" />
        <input type="button" value="Plain" onClick={() => setTimeout(both)} />
        <button>Action</button>
      </form>
    )
  },
  Stream: () => [useQuery('a').data, ...busy(30)],
  Suspended() {
    const { data, isPending } = useQuery('a')
    return (
      <>
        <h1 aria-busy={isPending}>
          <Waits value={data} />
        </h1>
        <Value id="b" />
        <button onClick={() => write('a', 1)}>Next</button>
        <button onClick={() => write('b', (count) => count + 1)}>Count</button>
      </>
    )
  },
  Spinner() {
    const { data, isRefetching, refetch } = useQuery('a')
    window.refetch = () => refetch({ fetcher: () => late })
    return isRefetching ? 'spinner' : data
  },
  Fields() {
    const text = useQuery('text').data
    const checked = useQuery('checked').data
    return (
      <>
        <input type="text" value={text} onChange={(event) => write('text', event.target.value)} />
        <input type="checkbox" checked={checked} onChange={() => write('checked', !checked)} />
        {busy(100)}
      </>
    )
  },
  Failing: () => (useQueryState('/api/down').isLoading ? 'spinner' : <Message />),
  Throwing() {
    const { data, error } = useQueryState('/api/flaky')
    if (error) throw error
    return <h1>{data}</h1>
  },
}

const root = document.getElementById('root')
const painted = []
;(function onFrame() {
  const text = root.innerText.trim()
  if (text && painted.at(-1) !== text) painted.push(text)
  requestAnimationFrame(onFrame)
})()
Object.assign(window, { painted, write, cached: query.peek })

const Scene = scenes[location.search.slice(1)]
createRoot(root, { onCaughtError() {} }).render(
  <StrictMode>
    <QueryProvider query={query}>
      <Retry>
        <Suspense fallback="fallback">
          <Scene />
        </Suspense>
      </Retry>
    </QueryProvider>
  </StrictMode>,
)
