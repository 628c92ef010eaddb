import { serve } from '@hono/node-server'
import { zValidator } from '@hono/zod-validator'
import { Hono } from 'hono'
import { host, port } from '../../harness/settings.ts'
import { NewItem, TextParams, TextQuery } from '../schemas.ts'

const app = new Hono()
  .get('/json', (context) => context.json({ message: 'Hello, world' }))
  .get('/items/:id', zValidator('param', TextParams), zValidator('query', TextQuery), (context) => {
    const { limit, q } = context.req.valid('query')
    return context.json({ id: context.req.valid('param').id, limit, q })
  })
  .post('/items', zValidator('json', NewItem), (context) =>
    context.json({ id: 1, ...context.req.valid('json') }, 201),
  )

serve({ fetch: app.fetch, port, hostname: host })
