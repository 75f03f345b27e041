<script>
  import { createQueryResource, setQueryContext } from 'cellquery/svelte'

  let { page, getState } = $props()
  // svelte-ignore state_referenced_locally
  const { query, keys, options, render } = page
  setQueryContext(query)
  const readers = keys.map((key) => createQueryResource(() => key(getState()), options))
</script>

{render(readers, getState())}
