import type { Query } from 'cellquery'
import { QueryProvider } from 'cellquery/react'
import { StrictMode } from 'react'
import { Archive } from './archive.js'
import { Board } from './board.js'
import { Boundary } from './boundary.js'

export function App({ query }: { query: Query }) {
  return (
    <StrictMode>
      <QueryProvider query={query}>
        <Boundary what="the board">
          <Board />
        </Boundary>
        <Archive />
      </QueryProvider>
    </StrictMode>
  )
}
