import { type AppWriter, schemasOf } from './plan.ts'

const call = (method: string, at: string, options: string, read: string): string =>
  `  const response = await ${at}.$${method}(${options})\n  if (!response.ok) return 0\n  return (await response.json()).${read}`

/** As Hono's guide to larger apps has it: chained routers, joined with `route`, and one `hc` client. */
export const honoApp: AppWriter = {
  packages: ['hono', '@hono/zod-validator', 'zod'],

  shared: `import { createMiddleware } from 'hono/factory'
import { HTTPException } from 'hono/http-exception'
export const auth = createMiddleware<{ Variables: { user: { id: number } } }>(async (c, next) => {
  if (!c.req.header('authorization')) throw new HTTPException(401)
  c.set('user', { id: 1 })
  await next()
})
`,

  router: (n) => `import { zValidator } from '@hono/zod-validator'
import { Hono } from 'hono'
import { z } from 'zod'
import { auth } from './shared.js'
${schemasOf(n)}
export const router${n} = new Hono()
  .use(auth)
  .get('/', zValidator('query', Filter), async (c) =>
    c.json({ items: await list(c.var.user.id, c.req.valid('query')) }, 200))
  .post('/', zValidator('json', Draft), async (c) => c.json(await save(c.var.user.id, c.req.valid('json')), 201))
  .get('/:id', zValidator('param', Id), async (c) => {
    const item = await find(c.var.user.id, c.req.valid('param').id)
    return item ? c.json(item, 200) : c.json({ message: 'Not found' }, 404)
  })
  .put('/:id', zValidator('param', Id), zValidator('json', Draft), async (c) =>
    (await find(c.var.user.id, c.req.valid('param').id))
      ? c.json(await save(c.var.user.id, c.req.valid('json')), 200)
      : c.json({ message: 'Not found' }, 404))
  .patch('/:id', zValidator('param', Id), zValidator('json', Change), async (c) =>
    (await find(c.var.user.id, c.req.valid('param').id))
      ? c.json(await save(c.var.user.id, c.req.valid('json')), 200)
      : c.json({ message: 'Not found' }, 404))
  .delete('/:id', zValidator('param', Id), (c) => c.json({ removed${n}: c.req.valid('param').id.length }, 200))
  .get('/:id/notes', zValidator('param', Id), zValidator('query', Filter), (c) =>
    c.json({ notes: [{ text${n}: c.req.valid('param').id, q: c.req.valid('query').q ?? '' }] }, 200))
  .post('/:id/notes', zValidator('param', Id), zValidator('json', Note), (c) =>
    c.json({ ...c.req.valid('json'), item: c.req.valid('param').id }, 201))
  .get('/:id/notes/:noteId', zValidator('param', NoteId), (c) =>
    c.json({ text${n}: c.req.valid('param').noteId }, 200))
  .post('/:id/archive', async (c) => {
    const item = await find(c.var.user.id, c.req.param('id'))
    return item ? c.json(item, 200) : c.json({ message: 'Conflict' }, 409)
  })
`,

  app: (all) => `import { Hono } from 'hono'
export const app = new Hono()${all.map((n) => `\n  .route('/api/things${n}', router${n})`).join('')}
export type App = typeof app
`,

  clientHead: `import { hc } from 'hono/client'
import type { App } from './app.js'
const client = hc<App>('/')`,

  calls(n) {
    const base = `client.api.things${n}`
    const one = `${base}[':id']`
    const id = "param: { id: '1' }"
    const draft = `json: { title: 'a', count${n}: 1, tags: [] }`
    return [
      call('get', base, `{ query: { sort${n}: 'new' } }`, 'items.length'),
      call('post', base, `{ ${draft} }`, `count${n}`),
      call('get', one, `{ ${id} }`, 'createdAt.length'),
      call('put', one, `{ ${id}, ${draft} }`, `count${n}`),
      call('patch', one, `{ ${id}, json: { title: 'b' } }`, `count${n}`),
      call('delete', one, `{ ${id} }`, `removed${n}`),
      call('get', `${one}.notes`, `{ ${id}, query: { q: 'a' } }`, 'notes.length'),
      call('post', `${one}.notes`, `{ ${id}, json: { text${n}: 'a' } }`, `text${n}.length`),
      call('get', `${one}.notes[':noteId']`, "{ param: { id: '1', noteId: '2' } }", `text${n}.length`),
      call('post', `${one}.archive`, `{ ${id} }`, `count${n}`),
    ]
  },
}
