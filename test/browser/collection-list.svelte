<script>
  import { createQueryResource } from 'cellquery/svelte'

  const { query } = $props()
  // svelte-ignore state_referenced_locally
  const list = createQueryResource(() => '/api/todos?from=svelte', { query })
</script>

{list.data?.map(({ title }) => title).join()}
