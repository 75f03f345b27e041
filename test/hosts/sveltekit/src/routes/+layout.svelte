<script>
  import { enhance } from '$app/forms'
  import { createQuery } from 'cellquery'
  import { setQueryContext } from 'cellquery/svelte'
  import { onMount } from 'svelte'

  let { children } = $props()
  setQueryContext(createQuery({ expiration: () => 60_000 }))

  let hydrated = $state(false)
  onMount(() => (hydrated = true))
</script>

<a href="/posts/1">One</a>
<a href="/posts/2">Two</a>

{@render children()}

<form method="POST" use:enhance>
  <input name="title" />
  <button disabled={!hydrated}>Rename</button>
</form>
