import { defer, type Deferred } from '../../core/support/util.js'

/** One request for the lock, from asking to letting go. */
interface Claim {
  readonly controller: AbortController
  readonly released: Deferred<void>
  isHeld: boolean
}

/** The right to send an owner's writes, which one tab has at a time. Without Web Locks, all have it. */
export class SendLock {
  private readonly name: string
  private claim: Claim | undefined

  constructor(name: string) {
    this.name = name
  }

  /** Web Locks are missing from pages served over plain HTTP, and from React Native. */
  get isExclusive(): boolean {
    return !!globalThis.navigator?.locks
  }

  get isHeld(): boolean {
    return !!this.claim?.isHeld
  }

  /** Asks for the lock, unless that was done. It counts as held once `prepare` has finished under it. */
  request(prepare: () => Promise<unknown>, onHeld: () => void): void {
    if (this.claim) return
    const claim: Claim = { controller: new AbortController(), released: defer(), isHeld: false }
    this.claim = claim
    const hold = async (): Promise<void> => {
      if (this.claim !== claim) return
      await prepare()
      claim.isHeld = true
      onHeld()
      return claim.released.promise
    }
    const { signal } = claim.controller
    // A sandboxed frame has the API, and refuses every request.
    if (this.isExclusive) navigator.locks.request(this.name, { signal }, hold).catch(hold)
    else void hold()
  }

  /** Lets go of the lock, or stops waiting for it. */
  release(): void {
    this.claim?.controller.abort()
    this.claim?.released.resolve()
    this.claim = undefined
  }
}
