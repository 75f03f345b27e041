// @vitest-environment happy-dom
import { useQuery } from 'cellquery/react'
import { version } from 'react'
import { version as domVersion } from 'react-dom'
import { describe, expect, test, vi } from 'vitest'
import { driveWith, forever, setup, step } from './support/harness.tsx'

function Details({ resource, format }) {
  return <p>{format(resource.data, resource.isRefetching)}</p>
}

function Card({ format }) {
  const resource = useQuery('a')
  return <Details resource={resource} format={format} />
}

function Label({ format }) {
  const { data } = useQuery('a')
  return <p>{format(data)}</p>
}

describe('the setting that the tests run in', () => {
  driveWith('act')

  test('is the React that was asked for', () => {
    expect(domVersion).toBe(version)
    expect(version).toMatch(process.env.REACT_VERSION ?? /^19\./)
  })

  test('memoises components if, and only if, React Compiler was asked for', async () => {
    const format = vi.fn(String)
    const app = setup({}, { strict: false })
    app.query.hydrate('a', 'one', forever)
    await app.render(<Label format={format} />)
    await app.render(<Label format={format} />)
    expect(format).toHaveBeenCalledTimes(process.env.COMPILER_LOG ? 1 : 2)
  })

  test('tracks the fields that a child reads, across a refetch', async () => {
    const app = setup()
    app.query.hydrate('a', 'one', forever)
    await app.render(<Card format={(...fields) => fields.join()} />)
    await step(() => app.query.invalidate('a'))
    await app.shows('one,true')
    await app.answer(0, 'two')
    await app.shows('two,false')
  })
})
