import { buttonsOf, type Issue, type Move } from '../../common/issue.js'

export function Card({ issue, onMove }: { issue: Issue; onMove: (move: Move) => unknown }) {
  return (
    <li className="card">
      <p>{issue.title}</p>
      <p className="meta">
        #{issue.number ?? '…'} <span className={`label ${issue.label}`}>{issue.label}</span>
        {buttonsOf(issue).map(({ label, arrow, move }) => (
          <button key={label} aria-label={label} disabled={!move} onClick={() => onMove(move!)}>
            {arrow}
          </button>
        ))}
      </p>
    </li>
  )
}
