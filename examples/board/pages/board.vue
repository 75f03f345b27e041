<script setup>
import { useMutation, useQuery } from 'cellquery/vue'
import { issues, moveIssue } from '../common/definitions.js'
import { buttonsOf, COLUMNS, inColumn, progressOf } from '../common/issue.js'

const { data, isLoading, refetch } = useQuery(issues())
const { mutate } = useMutation(moveIssue)
// Vue reports a rejected promise that a handler returns, and the status bar shows this one already.
const onMove = (move) => void mutate(move)
</script>

<template>
  <section aria-label="Board">
    <div class="toolbar">
      <h2>Board</h2>
      <p>{{ progressOf(data) || (isLoading ? 'Loading…' : 'Not loaded') }}</p>
      <button @click="refetch()">Refresh</button>
    </div>
    <div class="columns">
      <section v-for="{ status, name } in COLUMNS" :key="status" class="column" :aria-label="name">
        <h3>{{ name }}</h3>
        <ul>
          <li v-for="issue in inColumn(data, status)" :key="issue.id" class="card">
            <p>{{ issue.title }}</p>
            <p class="meta">
              #{{ issue.number ?? '…' }}
              <span :class="['label', issue.label]">{{ issue.label }}</span>
              <button
                v-for="{ label, arrow, move } in buttonsOf(issue)"
                :key="label"
                :aria-label="label"
                :disabled="!move"
                @click="onMove(move)"
              >
                {{ arrow }}
              </button>
            </p>
          </li>
        </ul>
      </section>
    </div>
  </section>
</template>
