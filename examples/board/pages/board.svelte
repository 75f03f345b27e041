<script>
  import { createMutation, createQueryResource, setQueryContext } from 'cellquery/svelte'
  import { untrack } from 'svelte'
  import { describe } from '../common/api.js'
  import { issues, moveIssue } from '../common/definitions.js'
  import { buttonsOf, COLUMNS, inColumn, progressOf } from '../common/issue.js'

  const { query } = $props()
  setQueryContext(untrack(() => query))

  const board = createQueryResource(() => issues())
  const { mutate } = createMutation(moveIssue)
</script>

{#await board.promise}
  <p class="loading">Loading the board…</p>
{:then list}
  <section aria-label="Board">
    <div class="toolbar">
      <h2>Board</h2>
      <p>{progressOf(list)}</p>
      <button onclick={() => board.refetch()}>Refresh</button>
    </div>
    <div class="columns">
      {#each COLUMNS as { status, name } (status)}
        <section class="column" aria-label={name}>
          <h3>{name}</h3>
          <ul>
            {#each inColumn(list, status) as issue (issue.id)}
              <li class="card">
                <p>{issue.title}</p>
                <p class="meta">
                  #{issue.number ?? '…'} <span class="label {issue.label}">{issue.label}</span>
                  {#each buttonsOf(issue) as { label, arrow, move } (label)}
                    <button aria-label={label} disabled={!move} onclick={() => mutate(move)}>
                      {arrow}
                    </button>
                  {/each}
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
    <button onclick={() => board.refetch()}>Try again</button>
  </p>
{/await}
