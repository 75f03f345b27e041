<script>
  import { createQueryResource, setQueryContext } from 'cellquery/svelte'
  import { untrack } from 'svelte'
  import { COLUMNS, describe, issuesKey, moveIssue, neighbour } from '../common/api.js'

  const { query } = $props()
  setQueryContext(untrack(() => query))

  const issues = createQueryResource(() => issuesKey)
  const busy = $derived(issues.isRefetching || issues.isMutating)
  let problem = $state('')

  function move(issue, step) {
    problem = ''
    moveIssue(query, issue, step).catch((error) => {
      problem = `The card went back. ${describe(error)}`
    })
  }
</script>

{#snippet moveButton(issue, step, label, arrow)}
  <button aria-label={label} disabled={!neighbour(issue, step)} onclick={() => move(issue, step)}>
    {arrow}
  </button>
{/snippet}

{#await issues.promise}
  <p class="loading">Loading the board…</p>
{:then all}
  <section aria-label="Board">
    <div class="toolbar">
      <h2>Board</h2>
      <p role="status">{busy ? 'Syncing…' : issues.error ? 'Could not refresh' : 'Up to date'}</p>
      <button onclick={() => issues.refetch()}>Refresh</button>
    </div>
    <p role="alert">{problem}</p>
    <div class="columns">
      {#each COLUMNS as { status, name } (status)}
        <section class="column" aria-label={name}>
          <h3>{name}</h3>
          <ul>
            {#each all.filter((issue) => issue.status === status) as issue (issue.id)}
              <li class="card">
                <p>{issue.title}</p>
                <p class="meta">
                  #{issue.id} <span class="label {issue.label}">{issue.label}</span>
                  {@render moveButton(issue, -1, 'Move left', '←')}
                  {@render moveButton(issue, 1, 'Move right', '→')}
                </p>
              </li>
            {/each}
          </ul>
        </section>
      {/each}
    </div>
  </section>
{:catch error}
  <p role="alert">
    Could not load the board. {describe(error)}
    <button onclick={() => issues.refetch()}>Try again</button>
  </p>
{/await}
