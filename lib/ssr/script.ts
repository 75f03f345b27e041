import { refuse } from '../core/support/refuse.js'
import { isString } from '../core/support/validate.js'

/**
 * When the script ran, a state as `serialize` wrote it, and 1 if hooks that do not suspend were
 * rendered without its values.
 */
export type ValueParcel = readonly [kind: 'value', arrivedAt: number, state: unknown[], late: 0 | 1]

/** The server has begun to load a key, or has ended and sent whatever it is going to. */
export type LoadParcel = readonly [kind: 'loading' | 'ended', keyHash: number]

/** Each script adds an array of these to the page's queue. A wire format: see docs/ssr.md. */
export type Parcel = ValueParcel | LoadParcel

/** Part of the queue's name, so that a page and a bundle of different versions never meet. */
const VERSION = 1

/** Names the global symbol of a page's queue. Unlike a plain name, no element's `id` can shadow it. */
export function queueName(id: string = ''): string {
  if (!isString(id)) refuse('id', 'a string, the same on the server and in the browser')
  return `cellquery.stream:${VERSION}:${id}`
}

/** FNV-1a. A key is not spelt out before it has a value, as `filter` has yet to approve of it. */
export function hashKey(key: string): number {
  let hash = 0x811c9dc5
  for (let index = 0; index < key.length; index++) {
    hash = Math.imul(hash ^ key.charCodeAt(index), 0x01000193)
  }
  return hash >>> 0
}

/** The source of a `ValueParcel`. `text` comes from `serialize`, so it is safe as it is. */
export function valueParcel(text: string, late: boolean): string {
  return `["value",Date.now(),${text},${late ? 1 : 0}]`
}

/** The source of a `LoadParcel`. */
export function loadParcel(kind: LoadParcel[0], key: string): string {
  return JSON.stringify([kind, hashKey(key)])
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
