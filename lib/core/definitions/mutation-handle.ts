import { signal, type ReadonlySignal, type Signal } from '@preact/signals-core'
import { addHooks } from '../cells/hooks.js'
import type { Box } from '../cells/state.js'
import type { Store } from '../cells/store.js'
import { transact } from '../cells/transaction.js'
import { guard, isFunction } from '../support/util.js'
import { invalidate } from '../writes/invalidate.js'
import { isMutationDefinition, scopeOf, type AnyMutation } from './define-mutation.js'
import { mutationCallsOf, type MutationCall, type MutationCalls } from './mutation-calls.js'

/** A write in an outbox. A change makes a new object. */
export interface OutboxEntry {
  /** Its idempotency key, which `retry` and `discard` take. */
  readonly id: string
  /** The name of its mutation. Empty if its record cannot be read. */
  readonly name: string
  readonly args: unknown
  /** When it was made, as from `Date.now()`. */
  readonly createdAt: number
  /** How often this tab has tried to send it without success. */
  readonly failureCount: number
  /** Why it failed or, while it is pending, why its last attempt did. */
  readonly error: unknown
}

/** What a running outbox shows of itself to other add-ons. */
export interface OutboxState {
  readonly owner: string
  readonly pending: ReadonlySignal<readonly OutboxEntry[]>
  readonly failed: ReadonlySignal<readonly OutboxEntry[]>
  /** Sending waits for `retry`: after a 401, or a `clear` in another tab. */
  readonly isPaused: ReadonlySignal<boolean>
  readonly retry: (id?: string) => Promise<void>
  readonly discard: (id: string) => Promise<void>
}

/** Lets an add-on send the calls of defined mutations itself, and say how they ended. */
export class MutationHandle {
  /** The instance's outbox, while one is running. */
  readonly outbox: Signal<OutboxState | undefined> = signal()
  readonly isDefinition: typeof isMutationDefinition = isMutationDefinition
  readonly scopeOf: typeof scopeOf = scopeOf
  readonly calls: Pick<MutationCalls, 'create' | 'begin' | 'succeed' | 'fail' | 'drop'>
  private readonly store: Store

  constructor(store: Store) {
    this.store = store
    this.calls = mutationCallsOf(store)
  }

  /** Hands the calls of these definitions to `run`, from any binding, until the result is called. */
  route(
    names: readonly string[],
    run: (definition: AnyMutation, args: unknown) => Promise<unknown>,
  ): () => void {
    const { runners } = mutationCallsOf(this.store)
    for (const name of names) runners.set(name, run)
    return () => names.forEach((name) => runners.delete(name))
  }

  /** Calls `listener` on each `clear`, with whether it began in this tab, until the result is called. */
  onClear(listener: (isOwn: boolean) => unknown): () => void {
    let isOwn = false
    return addHooks(this.store, {
      changed: (_store, _key, event) => void (isOwn ||= event === 'cleared'),
      cleared() {
        const wasOwn = isOwn
        isOwn = false
        return listener(wasOwn)
      },
    })
  }

  /** Calls the definition's `send` once, for an attempt that `controller` can end. */
  send(call: MutationCall, controller: AbortController): Promise<unknown> {
    return mutationCallsOf(this.store).send({ ...call, controller })
  }

  /**
   * Stores the edits of a call that another tab has sent. It tells no other tabs, since each does the
   * same. Without the result there is nothing to `confirm` with, so the edited keys are fetched again.
   */
  succeedElsewhere(call: MutationCall, result: Box | undefined): void {
    const { hooks } = this.store
    const { changed } = hooks
    transact(this.store, () => {
      delete hooks.changed
      try {
        if (!result) Object.assign(call, { definition: withoutResult(call.definition) })
        this.calls.succeed(call, result?.value)
        if (!result) this.invalidateEdited(call)
      } finally {
        if (changed) hooks.changed = changed
      }
    })
  }

  /** Invalidates the keys that a call's optimistic edits match. */
  invalidateEdited({ edits }: MutationCall): void {
    for (const { selector } of edits) guard(() => invalidate(this.store, selector))
  }

  /** Resolves when the add-ons that store the cache have restored it, and stored its latest changes. */
  flush(): Promise<unknown> {
    return Promise.all(Array.from(this.store.hooks.flush ?? [], (hook) => hook()))
  }
}

function withoutResult(definition: AnyMutation): AnyMutation {
  const { invalidate: given } = definition
  if (!isFunction(given)) return { ...definition, confirm: undefined }
  return {
    ...definition,
    confirm: undefined,
    invalidate(result, args) {
      try {
        return given(result, args)
      } catch {
        // It needs the result to name the keys, so any key may be out of date.
        return () => true
      }
    },
  }
}

const handles = /* @__PURE__ */ new WeakMap<Store, MutationHandle>()

/** The one handle of an instance. */
export function mutationHandleOf(store: Store): MutationHandle {
  if (!handles.has(store)) handles.set(store, new MutationHandle(store))
  return handles.get(store)!
}
