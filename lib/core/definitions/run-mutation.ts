import type { Store } from '../cells/store.js'
import { abortable, abortReason } from '../support/abort.js'
import { retryDelayFor, waitToRetry } from '../support/retry-delay.js'
import { guard, noop, quietly } from '../support/util.js'
import { scopeOf, type AnyMutation } from './define-mutation.js'
import { mutationCallsOf, type MutationCall, type MutationCalls } from './mutation-calls.js'

/** Makes one call of a mutation: shows its edits, sends it in its turn, and stores the outcome. */
export function runMutation(
  store: Store,
  definition: AnyMutation,
  args: unknown,
): Promise<unknown> {
  const calls = mutationCallsOf(store)
  try {
    const runner = calls.runners.get(definition.name)
    if (runner) return runner(definition, args)

    const scope = scopeOf(definition, args)
    const call = calls.create(definition, args)
    const earlier = scope === undefined ? undefined : calls.scopes.get(scope)
    // It joins the queue before anyone hears of it, since a listener may make the next call.
    if (scope !== undefined) joinScope(calls, scope, call)
    calls.begin([call])
    sendInTurn(calls, call, earlier).then(
      (result) => calls.succeed(call, result),
      (error: unknown) => calls.fail(call, error),
    )
    return call.promise
  } catch (error) {
    calls.report(definition, error)
    return quietly(Promise.reject(error))
  }
}

function joinScope({ scopes }: MutationCalls, scope: string, call: MutationCall): void {
  const leave = (): void => {
    if (scopes.get(scope) === ended) scopes.delete(scope)
  }
  const ended = call.promise.then(leave, leave)
  scopes.set(scope, ended)
}

async function sendInTurn(
  calls: MutationCalls,
  call: MutationCall,
  earlier: Promise<unknown> | undefined,
): Promise<unknown> {
  const { signal } = call.controller
  if (earlier) await abortable(earlier, signal)
  for (let failures = 1; !signal.aborted; failures++) {
    try {
      return await calls.send(call)
    } catch (error) {
      let delay: number | undefined
      if (!signal.aborted) guard(() => (delay = retryDelayFor(call.definition, failures, error)))
      if (delay === undefined) throw error
      const pause = new Promise<void>((resolve) => waitToRetry(delay!, signal, resolve))
      await abortable(pause, signal).catch(noop)
    }
  }
  throw abortReason(signal)
}
