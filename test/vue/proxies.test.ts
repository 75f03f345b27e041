import { createQuery, defineMutation } from 'cellquery'
import { dehydrate, deserialize, serialize } from 'cellquery/ssr'
import { useMutation, useQuery } from 'cellquery/vue'
import { expect, test, vi } from 'vitest'
import { isProxy, reactive, ref } from 'vue'
import { deferred } from '../support/async.ts'
import { setUp } from './harness.ts'

const newForm = () => reactive({ title: 'saved', labels: ['bug'] })
const saved = { title: 'saved', labels: ['bug'] }

function useKey() {
  const { query, inScope } = setUp()
  return inScope(() => useQuery('a', { query }))[0]
}

test.each([
  ['a proxy', (form) => form],
  ['a spread of one', (form) => ({ ...form })],
  ['a promise of one', (form) => Promise.resolve(form)],
  ['a function that gives one', (form) => () => form],
  ['an async function that gives one', (form) => async () => form],
])('a write of %s does not change with the form', async (_, valueFrom) => {
  const { data, mutate } = useKey()
  const form = newForm()
  await mutate(valueFrom(form))
  form.labels.push('typed later')
  expect(structuredClone(data.value)).toEqual(saved)
})

test('nor does an optimistic one', () => {
  const { data, mutate } = useKey()
  const form = newForm()
  mutate(deferred().promise, { optimistic: () => form })
  form.labels.push('typed later')
  expect(structuredClone(data.value)).toEqual(saved)
})

test('what holds no proxy keeps its identity', async () => {
  const { data, mutate } = useKey()
  const plain = [{ id: 1 }]
  await mutate(plain)
  expect(data.value).toBe(plain)
  await mutate([...plain, newForm()])
  expect(data.value[0]).toBe(plain[0])
  expect(isProxy(data.value[1])).toBe(false)
})

test('maps, sets, refs, dates, instances and cycles survive the copy', async () => {
  const { data, mutate } = useKey()
  class Money {
    cents = 1
  }
  const [price, due] = [new Money(), new Date(5)]
  const form = reactive({
    byId: new Map([[1, { n: 1 }]]),
    seen: new Set([{ n: 2 }]),
    count: ref(3),
    price,
    due,
  })
  form.self = form
  await mutate(form)
  form.byId.get(1).n = 0
  form.seen.clear()
  const { self, ...rest } = structuredClone(data.value)
  expect(rest).toEqual({
    byId: new Map([[1, { n: 1 }]]),
    seen: new Set([{ n: 2 }]),
    count: 3,
    price: { cents: 1 },
    due,
  })
  expect(self.self).toBe(self)
  expect(data.value.price).toBe(price)
})

test("a mutation's guess, request and variables have the argument as it was at the call", async () => {
  const { query, inScope, step } = setUp()
  const turn = deferred()
  const send = vi.fn(() => turn.promise)
  const save = defineMutation('save', {
    send,
    scope: 'one at a time',
    optimistic: (edit, form) => edit('a', () => form),
  })
  await query.mutate('a', {})
  const [{ mutate, variables }] = inScope(() => useMutation(save, { query }))
  const form = newForm()
  mutate({})
  mutate(form)
  form.labels.push('typed later')
  await step(() => turn.resolve())
  const seen = [query.peek('a'), send.mock.calls[1][0], variables.value]
  expect(structuredClone(seen)).toEqual([saved, saved, saved])
})

test('a proxy written on the instance itself still reaches other tabs and serialized state', async () => {
  const channels = [new BroadcastChannel('vue-proxies'), new BroadcastChannel('vue-proxies')]
  const [here, there] = channels.map((broadcast) => createQuery({ broadcast }))
  there.subscribeBroadcast()
  await here.mutate('a', newForm())
  await vi.waitFor(() => expect(there.peek('a')).toEqual(saved))
  for (const channel of channels) channel.close()
  expect(deserialize(serialize(dehydrate(here))).entries[0].value).toEqual(saved)
})
