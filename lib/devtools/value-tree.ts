import { setAttribute } from './dom.js'
import { count } from './format.js'
import { partsOf, Placeholder, preview, type Part } from './inspect.js'
import { WindowedList } from './windowed-list.js'

/** How many parts of a value show at first. Each "more" doubles it. */
const FIRST_PARTS = 100

/** The roots that start out open. */
const OPEN_AT_FIRST = ['value', 'args']

/** One line of the tree. */
interface Line {
  /** The labels from the root down, so that what is open stays open when the value changes. */
  readonly path: string
  readonly parent: Line | undefined
  readonly level: number
  readonly position: number
  readonly siblings: number
  readonly label: string
  readonly value: unknown
  readonly kind: 'leaf' | 'branch' | 'more'
}

/** Shows values as a tree. Only what is open is looked into, so size and cycles do no harm. */
export class ValueTree {
  readonly element: HTMLElement
  private readonly list: WindowedList<Line>
  /** How many parts each open branch shows. */
  private readonly limits = new Map<string, number>()
  private roots: readonly Part[] = []
  private lines: Line[] = []

  constructor() {
    this.list = new WindowedList<Line>({
      name: 'tree',
      label: 'Value',
      role: 'tree',
      cells: ['label', 'text'],
      idOf: ({ path }) => path,
      draw: (line, row) => this.draw(line, row),
      onActivate: (line) => this.toggle(line),
    })
    this.element = this.list.element
    this.element.addEventListener('keydown', (event) => this.onKey(event))
  }

  /** Shows these values, with the same branches open as before. */
  show(roots: readonly Part[]): void {
    this.roots = roots
    this.lines = []
    this.add(roots, roots.length, undefined)
    this.redraw()
  }

  /** Draws the rows in view again, without looking at the whole. */
  redraw(): void {
    this.list.show(this.lines)
  }

  /** Empties the tree, and forgets what was open. */
  reset(): void {
    this.limits.clear()
    this.list.selected = undefined
    this.element.scrollTop = 0
    this.show([])
  }

  private limitOf({ path, parent, label, kind }: Line): number {
    if (kind !== 'branch') return 0
    return this.limits.get(path) ?? (!parent && OPEN_AT_FIRST.includes(label) ? FIRST_PARTS : 0)
  }

  private add(parts: readonly Part[], siblings: number, parent: Line | undefined): void {
    const place = { parent, siblings, level: (parent?.level ?? 0) + 1 }
    const base = parent?.path ?? ''
    const taken = new Set<string>()
    parts.forEach(([label, part], index) => {
      // Labels are clipped, and so may repeat.
      const path = `${base}/${taken.has(label) ? index : JSON.stringify(label)}`
      taken.add(label)
      const value = isAncestor(part, parent) ? new Placeholder('(circular)') : part
      const { size } = safely(value, 0)
      const kind = size > 0 ? 'branch' : 'leaf'
      const line: Line = { ...place, path, position: index + 1, label, value, kind }
      this.lines.push(line)
      const limit = this.limitOf(line)
      if (limit > 0) this.add(safely(value, limit).parts, size, line)
    })
    if (parts.length < siblings) {
      const value = new Placeholder(`${count(siblings - parts.length)} more…`)
      const position = parts.length + 1
      this.lines.push({ ...place, path: `${base}/more`, position, label: '', value, kind: 'more' })
    }
  }

  private draw(line: Line, row: HTMLElement): string[] {
    const { level, position, siblings, label, value, kind } = line
    row.style.setProperty('--level', String(level))
    setAttribute(row, 'aria-level', level)
    setAttribute(row, 'aria-posinset', position)
    setAttribute(row, 'aria-setsize', siblings)
    setAttribute(row, 'aria-expanded', kind === 'branch' ? this.limitOf(line) > 0 : undefined)
    setAttribute(row, 'data-type', kind === 'more' ? kind : typeof value)
    const text = preview(value)
    setAttribute(row, 'title', text)
    return [label, text]
  }

  private toggle(line: Line): void {
    const { kind, parent, path } = line
    if (kind === 'leaf') return
    const index = this.lines.indexOf(line)
    if (kind === 'more') this.limits.set(parent!.path, 2 * this.limitOf(parent!))
    else this.limits.set(path, this.limitOf(line) > 0 ? 0 : FIRST_PARTS)
    this.show(this.roots)
    this.list.reveal(this.lines[index]?.path)
  }

  private onKey(event: KeyboardEvent): void {
    const line = this.list.current
    const inward = event.key === 'ArrowRight'
    if (!line || event.altKey || event.metaKey || (!inward && event.key !== 'ArrowLeft')) return
    event.preventDefault()
    const open = this.limitOf(line) > 0
    if (inward !== open) this.toggle(line)
    else if (inward) this.list.step(1)
    else if (line.parent) this.list.reveal(line.parent.path)
  }
}

function isAncestor(value: unknown, line: Line | undefined): boolean {
  return !!line && (line.value === value || isAncestor(value, line.parent))
}

/** A value that throws when it is read, such as a revoked proxy, has no parts. */
function safely(value: unknown, amount: number): { size: number; parts: Part[] } {
  try {
    const parts = partsOf(value)
    return { size: parts.size, parts: parts.first(amount) }
  } catch {
    return { size: 0, parts: [] }
  }
}
