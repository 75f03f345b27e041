import { retryDelayFor, waitToRetry } from '../../core/support/retry-delay.js'
import { backgroundTimer, MAX_DELAY, type Timer } from '../../core/support/util.js'
import { timeoutError } from '../fetcher/abort.js'
import type { Ending, Listener, Source } from './source.js'

/** Hears a connection's events and failures. */
export interface ConnectionListener extends Omit<Listener, 'alive'> {
  /** Unless `retrying`, no one would learn of this failure by other means. */
  failed(error: unknown, retrying: boolean): void
}

/** `waiting` is the pause before a retry; after `failed` and `finished` none is planned. */
type State = 'closed' | 'connecting' | 'open' | 'waiting' | 'suspended' | 'failed' | 'finished'

/** Servers send something every 15 to 30 seconds to keep a connection open, if they do at all. */
const SUSPICIOUS_SILENCE = 60_000

/** Keeps a source connected from `open` to `close`, and decides when to connect again. */
export class Connection {
  private readonly source: Source
  private readonly listener: ConnectionListener
  private readonly idleTimeout: number
  private state: State = 'closed'
  /** Ends the present attempt, or the wait for the next. */
  private controller: AbortController | undefined
  private idleTimer: Timer | undefined
  private lastHeardAt = 0
  /** Counts the failures since anything last arrived. */
  private failures = 0
  /** Counts the times that `revive` has undone a failure since the last event. */
  private revivals = 0
  /** `revive` was called during this attempt, which may have set out with the old headers. */
  private reviveOnFailure = false

  constructor(source: Source, listener: ConnectionListener, idleTimeout = Infinity) {
    this.source = source
    this.listener = listener
    this.idleTimeout = source.isSingleUse ? Infinity : idleTimeout
  }

  open(): void {
    this.failures = this.revivals = 0
    this.connect()
  }

  close(): void {
    this.enter('closed')
  }

  /** Lets go of the network until `resume`. A source that has finished stays so. */
  suspend(): void {
    if (this.isRenewable) this.enter('suspended')
  }

  resume(): void {
    if (this.state === 'suspended') this.open()
  }

  /** Connects anew at once, even if the connection seems to be open. */
  reconnect(): void {
    if (this.isRenewable) this.open()
  }

  /** Connects anew if the connection has failed for good, or has been silent for long. */
  revive(): void {
    if (!this.isRenewable || this.state === 'waiting') return
    if (this.state === 'failed') {
      // An `onError` that invalidates the key would otherwise ask a refusing server without pause.
      if (this.revivals++ === 0) this.connect()
      else this.connectAfter(retryDelayFor({ retry: Infinity }, this.revivals - 1, undefined)!)
    } else if (Date.now() - this.lastHeardAt > SUSPICIOUS_SILENCE) this.connect()
    else this.reviveOnFailure = this.state === 'connecting'
  }

  private get isRenewable(): boolean {
    return !this.source.isSingleUse && !['closed', 'suspended', 'finished'].includes(this.state)
  }

  /** Aborts the present attempt or wait, and returns the signal for the next. */
  private enter(state: State): AbortSignal {
    const previous = this.controller
    const { signal } = (this.controller = new AbortController())
    this.state = state
    clearTimeout(this.idleTimer)
    previous?.abort()
    return signal
  }

  private connect(): void {
    const signal = this.enter('connecting')
    this.reviveOnFailure = false
    this.restartIdleTimer()
    const listening = this.source.listen(signal, {
      opened: (resumed, noStore) => {
        this.state = 'open'
        this.reviveOnFailure = false
        this.restartIdleTimer()
        this.listener.opened(resumed, noStore)
      },
      alive: () => {
        this.failures = 0
        this.restartIdleTimer()
      },
      received: (read, event) => {
        this.revivals = 0
        this.listener.received(read, event)
      },
    })
    listening.then(
      (ending) => signal.aborted || this.ended(ending),
      (error: unknown) => signal.aborted || this.retry(error),
    )
  }

  private connectAfter(delay: number): void {
    const longer = Math.max(delay, this.source.reconnectDelay ?? 0)
    waitToRetry(longer, this.enter('waiting'), () => this.connect())
  }

  private ended(ending: Ending): void {
    if (ending === 'reconnect') this.connectAfter(0)
    else if (ending === 'finished') this.enter('finished')
    else {
      this.enter('failed')
      if (this.reviveOnFailure) this.revive()
      this.listener.failed(ending.error, false)
    }
  }

  private retry(error: unknown): void {
    const delay = retryDelayFor({ retry: Infinity }, ++this.failures, error)
    if (delay === undefined) return this.ended({ error })
    this.connectAfter(delay)
    this.listener.failed(error, true)
  }

  private restartIdleTimer(): void {
    this.lastHeardAt = Date.now()
    clearTimeout(this.idleTimer)
    if (this.idleTimeout > MAX_DELAY) return
    this.idleTimer = backgroundTimer(() => {
      this.retry(timeoutError(`cellquery: a live source was silent for ${this.idleTimeout} ms`))
    }, this.idleTimeout)
  }
}
