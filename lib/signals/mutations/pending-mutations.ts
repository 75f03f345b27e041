import { computed, type ReadonlySignal } from '@preact/signals-core'
import { storeOf } from '../../core/cells/store.js'
import type { MutationDefinition } from '../../core/definitions/define-mutation.js'
import { mutationCallsOf } from '../../core/definitions/mutation-calls.js'
import type { Query } from '../../core/query.js'
import { haveSameItems } from '../../core/support/util.js'
import { checkMutation } from './create-mutation.js'

/** The arguments of a mutation's pending calls, from anywhere in the app, oldest first. */
export function pendingMutations<Args, T>(
  query: Query,
  mutation: MutationDefinition<Args, T>,
): ReadonlySignal<readonly Args[]> {
  const { pending, version } = mutationCallsOf(storeOf(query))
  checkMutation(mutation)
  let last: unknown[] = []
  return computed(() => {
    const calls = (version.value, [...pending])
    const now = calls
      .filter((call) => call.definition.name === mutation.name)
      .map(({ args }) => args)
    return (haveSameItems(now, last) ? last : (last = now)) as Args[]
  })
}
