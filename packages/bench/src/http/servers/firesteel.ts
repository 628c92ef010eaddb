import { json, params, query, reply, router, type Schema, serve } from 'firesteel'
import { z } from 'zod'
import { extraRoutes, middlewareCount, port } from '../../harness/settings.ts'
import { NewItem } from '../schemas.ts'

/** The same check through zod's documented functions alone. */
const compiled = z.compile(NewItem)
const bySafeParse: Schema = {
  '~standard': {
    version: 1,
    vendor: 'zod',
    validate(value) {
      const { data, error } = compiled.safeParse(value, { reportInput: true })
      return error ? { issues: error.issues } : { value: data }
    },
  },
}

const app = router()
for (let index = 0; index < middlewareCount; index++) {
  app.use(async (_request, next) => (await next()).header(`x-step-${index}`, 'done'))
}
for (let index = 0; index < extraRoutes; index++) app.get(`/extra${index}/:id`, ({ params }) => params)

app
  .get('/json', () => ({ message: 'Hello, world' }))
  .get(
    '/items/:id',
    {
      params: params(z.object({ id: z.int() })),
      query: query(z.object({ limit: z.int().min(1).max(100), q: z.string() })),
    },
    ({ params, query }) => ({ id: params.id, limit: query.limit, q: query.q }),
  )
  .post('/items', { item: json(NewItem) }, ({ item }) => reply.created({ id: 1, ...item }))
  .post('/items/by-safe-parse', { item: json(bySafeParse) }, ({ item }) => item)

await serve(app, { port })
