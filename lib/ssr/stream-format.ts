import { refuse } from '../core/support/refuse.js'
import { isString } from '../core/support/validate.js'
import { hashKey } from './format.js'

/**
 * Carries values. `arrivedAt` is when the script ran, `state` is what `serialize` wrote, and `late` is
 * 1 if hooks that do not suspend were rendered without these values.
 */
export type ValueParcel = readonly [kind: 'value', arrivedAt: number, state: unknown[], late: 0 | 1]

/** The server has begun to load a key, or has ended and sent whatever it is going to. */
type LoadParcel = readonly [kind: 'loading' | 'ended', keyHash: number]

/** One message from the server. Each script adds an array of them to the page's queue. A wire format: see docs/reference/formats.md. */
export type Parcel = ValueParcel | LoadParcel

/** Part of the queue's name, so that a page and a bundle of different versions never meet. */
const VERSION = 1

/** Names the global symbol of a page's queue. Unlike a plain name, no element's `id` can shadow it. */
export function queueName(id: string = ''): string {
  if (!isString(id)) refuse('id', 'a string, the same on the server and in the browser')
  return `cellquery.stream:${VERSION}:${id}`
}

/** The source of a `ValueParcel`. `text` comes from `serialize`, so it is safe as it is. */
export function valueParcel(text: string, late: boolean): string {
  return `["value",Date.now(),${text},${late ? 1 : 0}]`
}

/** The source of a `LoadParcel`. */
export function loadParcel(kind: LoadParcel[0], key: string): string {
  return JSON.stringify([kind, hashKey(key)])
}

/** The source of a script that adds parcels to a queue. It removes itself, to leave the DOM as React rendered it. */
export function scriptSource(queue: string, parcels: readonly string[]): string {
  const name = JSON.stringify(queue).replaceAll('<', '\\u003c')
  return `document.currentScript?.remove();(self[Symbol.for(${name})]||=[]).push([${parcels.join(',')}])`
}

/** Returns a function that gives the `<script>` for some parcels, or `''` for none. */
export function scriptWriter(id?: string, nonce?: string): (parcels: readonly string[]) => string {
  if (nonce !== undefined && !isString(nonce)) refuse('nonce', 'a string')
  const queue = queueName(id)
  const escaped = nonce?.replace(/[&"'<>]/g, (char) => `&#${char.charCodeAt(0)};`)
  const tag = `<script${escaped ? ` nonce="${escaped}"` : ''}>`
  return (parcels) => (parcels.length > 0 ? `${tag}${scriptSource(queue, parcels)}</script>` : '')
}
