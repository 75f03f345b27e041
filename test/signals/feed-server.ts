import { deferred, flush } from '../support/async.ts'

const PAGE_SIZE = 2

/**
 * A model server of a sorted list of numbers, two to a page, found by `cursor` or by `number`.
 * A request reads the list when it is made, and is answered by hand. Each page says which version
 * of the list it was read from.
 */
export function feedServer(style, size = 8) {
  const items = Array.from({ length: size }, (_, index) => index + 1)
  const pending = []
  const asked = []
  let version = 0

  function read(key) {
    const [kind, text] = key.split('=')
    const at = Number(text)
    const rest = items.filter((item) => (kind === 'before' ? item < at : item > at))
    const own = {
      page: items.slice(at * PAGE_SIZE, (at + 1) * PAGE_SIZE),
      after: rest.slice(0, PAGE_SIZE),
      before: rest.slice(-PAGE_SIZE),
    }[kind]
    const [after, before] =
      kind === 'page'
        ? [`page=${at + 1}`, `page=${at - 1}`]
        : [`after=${own.at(-1)}`, `before=${own[0]}`]
    return {
      key,
      version,
      items: own,
      after: own.at(-1) < items.at(-1) ? after : null,
      before: own[0] > items[0] ? before : null,
    }
  }

  return {
    items,
    asked,
    read,
    /** The key of the page that starts `pages` pages into the list as it first was. */
    keyAt: (pages) => (style === 'number' ? `page=${pages}` : `after=${pages * PAGE_SIZE}`),
    fetcher(key) {
      const { promise, resolve, reject } = deferred()
      const page = read(key)
      asked.push(key)
      pending.push({ answer: () => resolve(page), fail: () => reject(new Error('down')) })
      return promise
    },
    insert(index) {
      const at = index % (items.length + 1)
      const low = items[at - 1] ?? 0
      items.splice(at, 0, (low + (items[at] ?? low + 2)) / 2)
      version++
    },
    remove(index, count = 1) {
      items.splice(index % (items.length || 1), count)
      version++
    },
    /** Settles one of the pending requests, by `'answer'` or `'fail'`. */
    settle: (how, index) => pending.splice(index % pending.length, 1)[0]?.[how](),
    /** Answers requests until no more come. */
    async settleAll() {
      let left = 1000
      for (await flush(); pending.length > 0; await flush()) {
        if (left-- === 0) throw new Error('The requests never end')
        pending.shift().answer()
      }
    },
  }
}

/** The options of a list of that server's pages. */
export const feedOptions = { next: (last) => last.after, previous: (first) => first.before }

/** The items of some pages, in one array. */
export const itemsOf = (pages) => pages.flatMap(({ items }) => items)
