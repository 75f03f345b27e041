import { checkQuery } from '../core/extension.js'
import type { Query } from '../core/index.js'
import { insist } from '../core/support/refuse.js'
import { noop } from '../core/support/util.js'
import { Panel } from './panel.js'
import { addStyles } from './styles.js'

/** How the panel starts out. */
export interface DevtoolsOptions {
  /** The element to add the panel to. Default `document.body`. */
  readonly container?: Element | ShadowRoot | undefined
  /** With `false`, only a small button shows until it is pressed. Default `true`. */
  readonly open?: boolean | undefined
  /** Default `'auto'`, which follows the system. */
  readonly theme?: 'auto' | 'light' | 'dark' | undefined
  /** How many events the timeline keeps. Default 500. */
  readonly maxEvents?: number | undefined
}

/** Adds a panel that shows a cache, and returns its remover. Without a DOM it does nothing. */
export function mountDevtools(query: Query, options: DevtoolsOptions = {}): () => void {
  checkQuery(query)
  insist(Object(options) === options, 'options', 'an object, such as { open: false }')
  const { container, open = true, theme = 'auto', maxEvents = 500 } = options
  insist(
    container === undefined || typeof container?.append === 'function',
    'container',
    'an element',
  )
  insist(typeof open === 'boolean', 'open', 'true or false')
  insist(['auto', 'light', 'dark'].includes(theme), 'theme', '"auto", "light" or "dark"')
  insist(Number.isInteger(maxEvents) && maxEvents >= 0, 'maxEvents', 'a whole number, 0 or more')
  if (typeof document === 'undefined') return noop

  const host = document.createElement('cellquery-devtools')
  const shadow = host.attachShadow({ mode: 'open' })
  const panel = new Panel(query, theme, maxEvents)
  shadow.append(panel.root)
  // A script in the head runs before there is a body.
  ;(container ?? document.body ?? document.documentElement).append(host)
  addStyles(shadow)
  panel.setOpen(open)
  const unlisten = query.subscribeAll((key, event, detail) => panel.onEvent(key, event, detail))

  return () => {
    unlisten()
    panel.dispose()
    host.remove()
  }
}
