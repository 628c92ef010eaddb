import Fastify from 'fastify'
import { extraRoutes, host, middlewareCount, port } from '../../harness/settings.ts'

const object = (properties: Record<string, object>): object => ({
  type: 'object',
  properties,
  required: Object.keys(properties),
})
const string = { type: 'string' }
const integer = { type: 'integer' }
const item = {
  title: { ...string, minLength: 1, maxLength: 200 },
  done: { type: 'boolean' },
  priority: { ...integer, minimum: 0, maximum: 5 },
  tags: { type: 'array', items: string },
}

const app = Fastify()
for (let index = 0; index < middlewareCount; index++) {
  app.addHook('onRequest', async (_request, reply) => {
    reply.header(`x-step-${index}`, 'done')
  })
}
for (let index = 0; index < extraRoutes; index++) app.get(`/extra${index}/:id`, ({ params }) => params)

app.get('/json', { schema: { response: { 200: object({ message: string }) } } }, () => ({
  message: 'Hello, world',
}))
app.get<{ Params: { id: number }; Querystring: { limit: number; q: string } }>(
  '/items/:id',
  {
    schema: {
      params: object({ id: integer }),
      querystring: object({ limit: { ...integer, minimum: 1, maximum: 100 }, q: string }),
      response: { 200: object({ id: integer, limit: integer, q: string }) },
    },
  },
  ({ params, query }) => ({ id: params.id, limit: query.limit, q: query.q }),
)
app.post<{ Body: Record<string, unknown> }>(
  '/items',
  { schema: { body: object(item), response: { 201: object({ id: integer, ...item }) } } },
  ({ body }, reply) => {
    reply.code(201).send({ id: 1, ...body })
  },
)

await app.listen({ port, host })
