import { computed } from '@preact/signals'
import { useMemo, useRef } from 'preact/hooks'
import { storeOf } from '../core/cells/store.js'
import {
  trackMutations,
  type Progress,
  type SignalMutation,
} from '../signals/mutations/create-mutation.js'
import { definitionOf, type MutationInput } from '../signals/mutations/mutation-input.js'
import type { BindingOptions } from '../signals/views/binding-options.js'
import { useOptions } from './query-provider.js'
import { useForwarded } from './use-forwarded.js'

/** Runs a mutation, and shows in signals how this component's calls are going. */
export function useMutation<Args = void, T = unknown>(
  mutation: MutationInput<Args, T>,
  options?: Pick<BindingOptions, 'query'>,
): SignalMutation<Args, T> {
  const { query } = useOptions(options)
  const definition = definitionOf(mutation)
  const latest = useRef(definition)
  latest.current = definition

  const runner = useMemo(() => {
    const { progress, run, reset } = trackMutations(storeOf(query))
    const field = (name: keyof Progress) => computed(() => progress.value[name])
    return {
      mutate: (args?: unknown) => run(latest.current, args),
      data: field('data'),
      error: field('error'),
      variables: field('variables'),
      isMutating: field('isMutating'),
      reset,
    }
  }, [query])
  return useForwarded(runner as SignalMutation<Args, T>)
}
