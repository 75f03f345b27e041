// The check copies this route's +page.svelte from the manual.
const titles = new Map([
  ['1', 'First'],
  ['2', 'Second'],
])

export const load = ({ params: { id } }) => ({ post: { id, title: titles.get(id) } })

export const actions = {
  async default({ params, request }) {
    titles.set(params.id, (await request.formData()).get('title'))
  },
}
