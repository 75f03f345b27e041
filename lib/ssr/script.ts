import { isString } from '../core/validate.js'
import { refuse } from './format.js'

/**
 * Each script adds an array of these to the page's queue: when it ran, a state as `serialize` wrote it, and 1 if
 * hooks that do not suspend were rendered without its values. A wire format: see docs/ssr.md.
 */
export type Parcel = readonly [arrivedAt: number, state: unknown[], late: 0 | 1]

/** Names the global symbol of a page's queue. Unlike a plain name, no element's `id` can shadow it. */
export function queueName(id: string = ''): string {
  if (!isString(id)) refuse('id', 'a string, the same on the server and in the browser')
  return `cellquery.stream:${id}`
}

/** The source of one parcel. `text` comes from `serialize`, so it is safe as it is. */
export function parcelSource(text: string, late: boolean): string {
  return `[Date.now(),${text},${late ? 1 : 0}]`
}

/** Returns a function that wraps parcels in a script, which leaves the DOM as React rendered it. */
export function scriptWriter(id?: string, nonce?: string): (parcels: readonly string[]) => string {
  if (nonce !== undefined && !isString(nonce)) refuse('nonce', 'a string')
  const name = JSON.stringify(queueName(id)).replaceAll('<', '\\u003c')
  const escaped = nonce?.replace(/[&"'<>]/g, (char) => `&#${char.charCodeAt(0)};`)
  const start =
    `<script${escaped ? ` nonce="${escaped}"` : ''}>document.currentScript?.remove();` +
    `(self[Symbol.for(${name})]||=[]).push(`
  return (parcels) => (parcels.length > 0 ? `${start}[${parcels.join(',')}])</script>` : '')
}
