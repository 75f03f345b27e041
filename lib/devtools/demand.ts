/** Throws a `TypeError` that says what to pass, unless an option is valid. */
export function demand(valid: boolean, name: string, advice: string): void {
  if (!valid) throw new TypeError(`cellquery: invalid ${name}: pass ${advice}`)
}
