// What the manual promises, written as plainly as possible and sharing nothing with lib/.
// A caller is an object whose `expected` is 'pending', 'rejected' or { value }.

const settle = (callers, outcome) => {
  for (const caller of callers) caller.expected = outcome
}

/** The model of one key. */
export class KeyModel {
  constructor(endsWithTask) {
    this.endsWithTask = endsWithTask
  }

  /** The confirmed value. All values here are strings, so `undefined` means none. */
  value
  expiresAt
  usedAt = 0
  failed = false
  retries = 0
  request
  /** How many requests have begun, which also numbers them. */
  requests = 0
  mutations = []
  postponed
  watched = false
  active = false
  /** Those that readers have given since the value was last removed. */
  tags = new Set()

  get visible() {
    return this.mutations.reduce((value, { guess }) => (guess ? guess(value) : value), this.value)
  }

  get expired() {
    return this.value === undefined || this.expiresAt <= Date.now()
  }

  get idle() {
    return !this.watched && !this.active && !this.request && this.mutations.length === 0
  }

  /** `later` callers came after an invalidation that let the request finish. */
  get callers() {
    return this.request ? [...this.request.callers, ...this.request.later] : []
  }

  fetch(options) {
    this.request = { number: this.requests++, options, callers: this.callers, later: [] }
  }

  endRequest(outcome) {
    settle(this.callers, outcome)
    this.request = undefined
  }

  revalidate(options, replace) {
    if (this.value !== undefined && this.mutations.length > 0) {
      this.postponed = options
      if (!replace || !this.request) return
      if (this.callers.length > 0) this.fetch(options)
      else this.request = undefined
    } else if (replace) this.refetch(options)
    else if (!this.request) this.fetch(options)
  }

  refetch(options) {
    const old = this.request
    if (old?.justStarted) return
    if (old?.spared) return void (old.outdated = true)
    this.fetch(options)
    const request = Object.assign(this.request, { justStarted: true, spared: !!old })
    this.endsWithTask(() => (request.justStarted = false))
  }

  query(caller, options) {
    if (options.tags) this.tags.add(options.tags[0])
    this.usedAt = Date.now()
    const usable = this.value !== undefined && (!this.expired || options.stale !== false)
    if (usable && !options.fresh) {
      caller.expected = { value: this.value }
      if (this.expired) this.revalidate(options)
      return
    }
    if (options.fresh || !this.request) this.fetch(options)
    this.request[this.request.outdated ? 'later' : 'callers'].push(caller)
  }

  /** A consumer is no caller: it waits for a request only while it is active. */
  activate(didFetch) {
    const isRetry = this.failed && !this.request
    // From the fourth mount on a failed key, the cache may take it for a loop and hold back.
    if (isRetry && ++this.retries > 3 && !didFetch) return
    this.usedAt = Date.now()
    if (this.expired || isRetry) this.revalidate({})
  }

  leave(caller) {
    if (!this.callers.includes(caller)) return
    caller.expected = 'rejected'
    const { request } = this
    request.callers = request.callers.filter((other) => other !== caller)
    request.later = request.later.filter((other) => other !== caller)
    if (this.callers.length === 0 && !this.active) this.request = undefined
  }

  write(value, lifetime) {
    Object.assign(this, { value, failed: false, usedAt: Date.now() })
    this.expiresAt = Date.now() + lifetime
    this.endRequest({ value })
  }

  answer(number, value, ok) {
    if (this.request?.number !== number) return
    const { options, outdated } = this.request
    const { lifetime = 2000, removeOnError } = options
    const isAwaited = this.callers.length > 0
    const later = this.request.later.splice(0)
    // The answer to a consumer's request has that consumer's tags in place of earlier ones.
    if (ok && !options.key) this.tags.clear()
    if (ok) this.write(value, outdated ? 0 : lifetime)
    else {
      this.failed = true
      if (removeOnError) this.value = undefined
      this.endRequest('rejected')
    }
    if (!outdated) return

    const next = this.active ? {} : options
    if (isAwaited) this.fetch(next)
    else this.revalidate(next)
    if (this.request) Object.assign(this.request, { callers: later, spared: true })
  }

  /** A mutation has `compute(previous)`; if it is `async`, it then waits for `finish`. */
  mutate(mutation) {
    this.mutations.push(mutation)
    if (mutation.queues) return this.advance()
    mutation.result = mutation.compute()
  }

  advance() {
    const first = this.mutations.find(({ queues }) => queues)
    if (first && !first.result) {
      first.base = this.value
      first.result = first.compute(this.value)
      if (!first.async) return this.finish(first, true)
    }
    if (this.postponed && this.mutations.length === 0) {
      this.revalidate(this.active ? {} : this.postponed)
      this.postponed = undefined
    }
  }

  finish(mutation, ok) {
    mutation.caller.expected = ok ? { value: mutation.result } : 'rejected'
    if (!this.mutations.includes(mutation)) return
    this.mutations = this.mutations.filter((other) => other !== mutation)
    const missedChange = mutation.queues && mutation.base !== this.value
    if (ok) this.write(mutation.result, mutation.lifetime)
    if (ok && missedChange) this.invalidate()
    if (ok && mutation.invalidates) this.invalidate()
    this.advance()
  }

  invalidate() {
    this.expiresAt = Math.min(this.expiresAt, Date.now())
    if (this.active) this.revalidate({}, true)
    else if (this.request) this.revalidate(this.request.options, true)
  }

  forget() {
    this.tags.clear()
    this.value = undefined
    this.failed = false
  }

  abort() {
    this.postponed = undefined
    this.endRequest('rejected')
  }

  clear() {
    this.abort()
    this.forget()
    for (const { caller, result } of this.mutations) if (!result) caller.expected = 'rejected'
    this.mutations = []
    if (this.active) this.fetch({})
  }
}
