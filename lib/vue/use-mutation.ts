import { createMutation, type SignalMutation } from '../signals/mutations/create-mutation.js'
import { definitionOf, type MutationInput } from '../signals/mutations/mutation-input.js'
import type { BindingOptions } from '../signals/views/binding-options.js'
import { useLifetime } from './lifetime.js'
import { useOptions } from './plugin.js'
import { refsOf, type Refs } from './refs.js'
import { withoutProxies } from './without-proxies.js'

/** How the calls of one `useMutation` are going, as shallow refs, and its actions. */
export interface MutationRefs<Args = void, T = unknown>
  extends
    Pick<SignalMutation<Args, T>, 'mutate' | 'reset'>,
    Refs<Omit<SignalMutation<Args, T>, 'mutate' | 'reset'>> {}

/** Runs a mutation. A call takes its argument as it is then, even if that is `reactive`. */
export function useMutation<Args = void, T = unknown>(
  mutation: MutationInput<Args, T>,
  options?: Pick<BindingOptions, 'query'>,
): MutationRefs<Args, T> {
  const runner = createMutation(useOptions(options).value.query, definitionOf(mutation))
  return {
    ...refsOf(useLifetime(() => runner)),
    mutate: (args?: unknown) => runner.mutate(withoutProxies(args)),
  } as MutationRefs<Args, T>
}
