import { NEVER, splitDefinedKey } from '../core/extension.js'

const UNITS = [
  ['d', 86_400_000],
  ['h', 3_600_000],
  ['m', 60_000],
] as const

/** Cuts a text down to `length` characters. */
export function clip(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length)}…` : text
}

/** A key as it is shown. The empty one would be invisible. */
export function keyText(key: string, length = 300): string {
  return key === '' ? '""' : clip(splitDefinedKey(key)?.text ?? key, length)
}

/** A number with its thousands set apart. */
export function count(amount: number): string {
  return amount.toLocaleString('en-US')
}

/** How far a time is from now, such as "in 5s" or "2m ago". */
export function relative(time: number, now: number): string {
  if (time === NEVER) return 'never'
  const distance = Math.abs(time - now)
  const [name, size] = UNITS.find(([, unit]) => distance >= unit) ?? ['s', 1000]
  const amount = Math.floor(distance / size)
  if (time > now) return `in ${Math.max(amount, 1)}${name}`
  return amount > 0 ? `${amount}${name} ago` : 'just now'
}

/** A local time of day, to the millisecond. */
export function clock(time: number): string {
  const date = new Date(time)
  return `${date.toTimeString().slice(0, 8)}.${String(date.getMilliseconds()).padStart(3, '0')}`
}
