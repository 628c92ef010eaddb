import { launch, params, router } from 'firesteel'
import { apiDocuments } from 'firesteel/openapi'
import { expect, test } from 'vitest'
import { z } from 'zod'
import { start } from '../../test/serve.ts'

const echo = (path, schema) => router().get(path, { given: params(schema) }, ({ given }) => ({ given }))
const Pair = z.tuple([z.string(), z.int()])

test.each([
  ['/users/:id', z.int(), '/users/x', ['id']],
  ['/users/:ids', z.array(z.int()), '/users/1,x', ['ids.1']],
  ['/users/:id', z.int().refine(async () => false), '/users/1', ['id']],
  ['/:team/:id', z.tuple([z.int(), z.int()]), '/x/y', ['team', 'id']],
  ['/:team/*rest', z.tuple([z.int(), z.array(z.int())]), '/1/2/x', ['rest.1']],
])('a refusal on %s names the parameter: %#', async (path, schema, url, names) => {
  const { message, metadata } = await (await start(echo(path, schema))).json(url)
  expect(metadata.issues.map((issue) => issue.path)).toEqual(names)
  expect(message).toContain(`${names[0]}: `)
})

test.each([
  ['/teams/:team/users/:id', Pair, '/teams/a,b/users/7', ['a,b', 7]],
  ['/:team/*rest', z.tuple([z.int(), z.array(z.string())]), '/1/a%2Fb/c', [1, ['a/b', 'c']]],
  ['/:team/*rest', z.tuple([z.int(), z.string()]), '/1/a/b', [1, 'a/b']],
  ['/:pair', Pair, '/a,7', ['a', 7]],
])('a tuple takes the parameters of %s in order: %#', async (path, schema, url, given) => {
  expect(await (await start(echo(path, schema))).json(url)).toEqual({ given })
})

test("a tuple counts a prefix's parameters, is documented by name, and must have a place for each", async () => {
  const app = router()
    .merge(apiDocuments({ title: 'A', version: '1' }))
    .nest('/:team', echo('/:id', Pair))
  const { paths } = await (await start(app)).json('/openapi.json')
  expect(paths['/{team}/{id}'].get.parameters).toMatchObject([
    { name: 'team', schema: { type: 'string' } },
    { name: 'id', schema: { type: 'integer' } },
  ])
  await expect(launch(echo('/:a/:b/:c', Pair))).rejects.toThrow(
    'has 3 parameters, and a params tuple with 2 places',
  )
})
