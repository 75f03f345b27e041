import { signal, type Signal } from '@preact/signals-core'
import { emit, reportFailure } from '../cells/emit.js'
import { addHooks } from '../cells/hooks.js'
import type { Store } from '../cells/store.js'
import { transact } from '../cells/transaction.js'
import { abortWith } from '../support/abort.js'
import { defer, guard, isFunction, rejectQuietly, type Deferred } from '../support/util.js'
import { invalidate } from '../writes/invalidate.js'
import type { AnyMutation } from './define-mutation.js'
import { collectEdits, type Edit } from './edits.js'
import { OptimisticEdits, type EditingCall } from './optimistic-edits.js'

/** One call of a mutation. Whoever sends it settles it, through `MutationCalls`. */
export interface MutationCall extends EditingCall, Deferred {
  readonly definition: AnyMutation
  readonly args: unknown
  readonly idempotencyKey: string
  /** Aborted when the call is dropped, as by `clear`. */
  readonly controller: AbortController
}

/** The pending mutation calls of one instance, and what their outcomes do to its cache. */
export class MutationCalls {
  /** Oldest first. */
  readonly pending: Set<MutationCall> = new Set()
  /** Changes whenever `pending` does, and on `clear`. */
  readonly version: Signal<number> = signal(0)
  /** What runs the calls of a definition, by its name, in place of `runMutation`: the outbox. */
  readonly runners: Map<string, (definition: AnyMutation, args: unknown) => Promise<unknown>> =
    new Map()
  /** The end of the queue for each scope. */
  readonly scopes: Map<string, Promise<unknown>> = new Map()

  private readonly store: Store
  private readonly edits: OptimisticEdits
  private count = 0

  constructor(store: Store) {
    this.store = store
    this.edits = new OptimisticEdits(store)
    addHooks(store, {
      cleared: () => {
        this.scopes.clear()
        this.drop([...this.pending])
      },
    })
  }

  /** Makes a call, which is not yet pending. Throws what the definition's `optimistic` throws. */
  create(
    definition: AnyMutation,
    args: unknown,
    idempotencyKey: string = randomId(),
  ): MutationCall {
    return {
      ...defer(),
      definition,
      args,
      idempotencyKey,
      controller: new AbortController(),
      order: 0,
      edits: collectEdits((edit) => definition.optimistic?.(edit, args)),
      entries: new Set(),
    }
  }

  /** Makes calls pending, and shows their optimistic edits in one change. A dropped one may begin again. */
  begin(calls: readonly MutationCall[]): void {
    this.change(() => {
      for (const call of calls) {
        call.order = ++this.count
        call.entries.clear()
        this.pending.add(call)
      }
      this.edits.add(calls)
    })
  }

  /** Calls the definition's `send` once. */
  async send({ definition, args, controller, idempotencyKey }: MutationCall): Promise<unknown> {
    const { context } = this.store.settings
    return definition.send(args, { signal: controller.signal, context, idempotencyKey })
  }

  /** Stores a call's edits and resolves it. One that was dropped only resolves. */
  succeed(call: MutationCall, result: unknown): void {
    const { confirm, invalidate: toInvalidate } = call.definition
    call.resolve(result)
    if (!this.pending.delete(call)) return
    this.change(() => {
      // The server has the change, whatever these callbacks throw.
      let more: readonly Edit[] = []
      guard(() => (more = collectEdits((edit) => confirm?.(edit, result, call.args))))
      this.edits.confirm(call, more)
      guard(() => {
        const selector = isFunction(toInvalidate) ? toInvalidate(result, call.args) : toInvalidate
        if (selector !== undefined) void invalidate(this.store, selector)
      })
    })
  }

  /** Takes a call's edits back, rejects it and tells `onError`. One that was dropped only rejects. */
  fail(call: MutationCall, error: unknown): void {
    rejectQuietly(call, error)
    if (!this.pending.delete(call)) return
    this.change(() => {
      this.edits.remove([call])
      for (const { key } of call.entries) emit(this.store, key, 'error', error)
      this.report(call.definition, error)
    })
  }

  /** Tells `onError` that a call has failed. */
  report({ name }: AnyMutation, error: unknown): void {
    const { store } = this
    // A function that is run as a mutation may rethrow what was just reported for a key that it wrote.
    const isRepeat = !name && error === store.lastFailure
    transact(store, () => {
      if (!isRepeat) reportFailure(store, error, name ? { mutation: name } : {})
      store.lastFailure = undefined
    })
  }

  /** Takes back the edits of calls and aborts their signals, but leaves their promises unsettled. */
  drop(calls: readonly MutationCall[]): void {
    this.change(() => {
      const dropped = calls.filter((call) => this.pending.delete(call))
      this.edits.remove(dropped)
      for (const { controller } of dropped) abortWith(controller)
    })
  }

  private change(action: () => void): void {
    transact(this.store, () => {
      action()
      this.version.value++
    })
  }
}

/** `crypto.randomUUID` is missing from pages served over plain HTTP, and `crypto` from React Native. */
function randomId(): string {
  const { crypto } = globalThis as { crypto?: Crypto }
  const bytes =
    crypto?.getRandomValues(new Uint8Array(32)) ??
    Uint8Array.from({ length: 32 }, () => Math.random() * 256)
  let used = 0
  return 'xxxxxxxx-xxxx-4xxx-yxxx-xxxxxxxxxxxx'.replace(/[xy]/g, (place) => {
    const digit = bytes[used++]! % 16
    return (place === 'x' ? digit : 8 + (digit % 4)).toString(16)
  })
}

const callsByStore = /* @__PURE__ */ new WeakMap<Store, MutationCalls>()

/** The mutation calls of an instance. */
export function mutationCallsOf(store: Store): MutationCalls {
  if (!callsByStore.has(store)) callsByStore.set(store, new MutationCalls(store))
  return callsByStore.get(store)!
}
