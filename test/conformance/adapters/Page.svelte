<script>
  import { createMutation, createQueryResource, setQueryContext } from 'cellquery/svelte'

  let { page, getState } = $props()
  // svelte-ignore state_referenced_locally
  const { query, keys, options, mutation, render } = page
  setQueryContext(query)
  const readers = keys.map((key) => createQueryResource(() => key(getState()), options))
  const runner = mutation && createMutation(mutation)
</script>

{render(readers, getState(), runner)}
