import { expect, onTestFinished, test } from 'vitest'
import { after, router, state } from '../index.ts'
import { testClient } from '../testing/index.ts'

const Word = state('word')
const inner = router()
  .state(Word, 'kept')
  .use(after((reply) => void reply.header('x-inner', 'yes')))
  .get('/', { word: Word }, ({ word }) => word)
  .get('/{id}', () => 'one')
  .delete('/:id', () => 'deleted')
const app = router().nest('/a/:kind', inner).nest('/b', inner)

async function clientOf(routes) {
  const api = await testClient(routes)
  onTestFinished(() => api.close())
  return api
}

test('without() drops one route from a copy, and all else stays', async () => {
  const api = await clientOf(
    app
      .without('GET', '/a/:kind/:id')
      .get('/a/:kind/:id', () => 'mine')
      .without('DELETE', '/b/:id'),
  )
  const answers = await Promise.all([
    api.get('/a/x/1'),
    api.get('/b/1'),
    api.get('/a/x'),
    api.delete('/a/x/1'),
  ])
  expect(answers.map(({ data, headers }) => [data, headers.get('x-inner')])).toEqual([
    ['mine', undefined],
    ['one', 'yes'],
    ['kept', 'yes'],
    ['deleted', 'yes'],
  ])
  expect((await api.delete('/b/1')).status).toBe(405)
  expect((await (await clientOf(app)).get('/a/x/1')).data).toBe('one')
})

test('a route that is not there is refused, so that nothing is thought off while it is on', () => {
  expect(() => app.without('POST', '/b/:id')).toThrow('without() found no route POST /b/:id')
})
