/**
 * Throws the `TypeError` for an add-on's bad argument or option. It leaves the value out, which may
 * be a secret. The core has `invalid` instead, whose advice production bundles drop.
 */
export function refuse(name: string, advice: string, options?: ErrorOptions): never {
  throw new TypeError(`cellquery: invalid ${name}: pass ${advice}`, options)
}

/** Refuses an argument or option unless it is valid. */
export function insist(valid: boolean, name: string, advice: string): void {
  if (!valid) refuse(name, advice)
}
