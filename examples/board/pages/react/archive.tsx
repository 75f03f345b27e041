import { useInfiniteQuery } from 'cellquery/react'
import { useState } from 'react'
import { archive } from '../../common/definitions.js'
import { Boundary } from './boundary.js'

function Results({ words }: { words: string }) {
  const { pages, hasMore, isLoadingMore, isPending, loadMore } = useInfiniteQuery(
    archive({ q: words, page: 1 }),
    {
      next: ({ page, limit, total }) =>
        page * limit < total ? archive({ q: words, page: page + 1 }) : null,
      keepPrevious: true,
    },
  )
  const issues = pages.flatMap((page) => page.data)
  return (
    <>
      <ul className="rows" aria-busy={isPending}>
        {issues.map(({ id, title, label }) => (
          <li key={id}>
            {title} <span className={`label ${label}`}>{label}</span>
          </li>
        ))}
        {issues.length === 0 && <li>Nothing matches.</li>}
      </ul>
      {hasMore && (
        <button disabled={isLoadingMore} onClick={() => loadMore()}>
          {isLoadingMore ? 'Loading…' : 'Load more'}
        </button>
      )}
    </>
  )
}

export function Archive() {
  const [words, setWords] = useState('')
  return (
    <section aria-label="Archive">
      <div className="toolbar">
        <h2>Archive</h2>
        <input
          type="search"
          aria-label="Search"
          placeholder="Search"
          value={words}
          onChange={(event) => setWords(event.target.value)}
        />
      </div>
      <Boundary what="the archive">
        <Results words={words} />
      </Boundary>
    </section>
  )
}
