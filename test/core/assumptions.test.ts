// What the core takes for granted. If one of these fails after an upgrade, read the file it names.
import { randomUUID } from 'node:crypto'
import { once } from 'node:events'
import { batch, Computed, computed, effect, signal } from '@preact/signals-core'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { serve } from '../support/server.ts'

describe('signals-core', () => {
  test('watched and unwatched reach a source through a computed, once each (cell.ts)', () => {
    const log = []
    const source = signal(0, { watched: () => log.push('on'), unwatched: () => log.push('off') })
    const derived = computed(() => source.value)
    expect([derived.value, log]).toEqual([0, []])
    for (const stop of [derived.subscribe(Boolean), derived.subscribe(Boolean)]) stop()
    expect(log).toEqual(['on', 'off'])
  })

  test('Computed can be extended, and peek goes through value (cell.ts)', () => {
    class Doubled extends Computed {
      get value() {
        return super.value * 2
      }
    }
    expect(new Doubled(() => 2).peek()).toBe(4)
  })

  test('a batch runs every effect before it throws the error of one (transact.ts)', () => {
    const source = signal(0)
    const run = vi.fn(() => {
      if (source.value) throw new Error('bug')
    })
    effect(run)
    effect(run)
    expect(() => batch(() => source.value++)).toThrow('bug')
    expect(run).toHaveBeenCalledTimes(4)
  })
})

describe('fetch', () => {
  test('an abort during the body rejects the read (default-fetcher.ts)', async () => {
    const url = await serve((_, response) => response.write('['))
    const controller = new AbortController()
    const text = (await fetch(url, { signal: controller.signal })).text()
    controller.abort()
    await expect(text).rejects.toMatchObject({ name: 'AbortError' })
  })

  test('a response made by hand has no URL and no status text (http-error.ts)', () => {
    expect(new Response(null, { status: 500 })).toMatchObject({ url: '', statusText: '' })
  })
})

describe('BroadcastChannel', () => {
  test('it clones when posting, throws then if it cannot, and does not echo (tabs.ts)', async () => {
    const name = randomUUID()
    const [sender, receiver] = [new BroadcastChannel(name), new BroadcastChannel(name)]
    onTestFinished(() => [sender, receiver].forEach((channel) => channel.close()))
    const firstAtSender = once(sender, 'message')
    expect(() => sender.postMessage(() => {})).toThrow(/could not be cloned/)
    const value = { count: 1 }
    sender.postMessage(value)
    value.count++
    expect((await once(receiver, 'message'))[0].data).toEqual({ count: 1 })
    receiver.postMessage('reply')
    expect((await firstAtSender)[0].data).toBe('reply')
  })
})
