import { CacheControl, IfMatch } from '@firesteel/headers'
import {
  bytes,
  defineErrors,
  errors,
  file,
  form,
  header,
  json,
  multipart,
  optional,
  params,
  query,
  reply,
  router,
} from 'firesteel'
import { z } from 'zod'

const { OutOfStock } = defineErrors({
  OutOfStock: { status: 409, message: ({ left }: { left: number }) => `Only ${left} left` },
})

const Filter = z.object({
  q: z.string().optional(),
  tags: z.array(z.string()).default([]),
  since: z.date().optional(),
  inStock: z.boolean().optional(),
  price: z.object({ max: z.number() }).optional(),
  sort: z.array(z.object({ by: z.string() })).optional(),
})

const NewItem = z.object({
  name: z.string().min(1, 'must not be empty'),
  tags: z.array(z.string().min(2, 'is too short')).optional(),
  soldAt: z.date().optional(),
  serial: z.bigint().optional(),
})

const Photos = z.object({ caption: z.string(), photos: z.array(file()) })

const byId = params(z.object({ id: z.int() }))

const items = router()
  .get('/', { filter: query(Filter) }, ({ filter }) => filter)
  .get('/:id', { params: byId }, ({ params }) =>
    params.id === 7 ? { id: 7, name: 'Flint', addedAt: new Date(0) } : errors.notFound('No such item'),
  )
  .post('/', { item: json(NewItem) }, ({ item }) =>
    reply.created({
      name: item.name,
      year: item.soldAt?.getUTCFullYear(),
      next: String((item.serial ?? 0n) + 1n),
    }),
  )
  .put('/:id', { params: byId, match: header(IfMatch) }, ({ match }) => ({ match }))
  .post('/:id/orders', () => new OutOfStock({ left: 2 }))
  .delete('/:id', () => reply.noContent())

/** An app with a route for each kind of request and reply. */
export const shop = router()
  .nest('/items', items)
  .get('/hello/:name', ({ params }) => `Hello, ${params.name}`)
  .get('/files/*path', ({ params }) => params.path)
  .get('/cached', { match: optional(header(IfMatch)) }, () =>
    reply.text('').header(CacheControl, { maxAge: 60 }),
  )
  .get('/report', () => reply.bytes(Buffer.from('{"a":1}')).type('application/json'))
  .get('/busy', () => reply.json({ retryIn: 5 }).status(429))
  .get('/proxy', () => reply.html('<h1>Bad Gateway</h1>').status(502))
  .get('/old', () => reply.redirect('/hello/again'))
  .get('/me', () => ({ name: 'Ada', hash: 'secret' }), { responses: { 200: z.object({ name: z.string() }) } })
  .get('/headers', (_values, request) => Object.fromEntries(request.headers))
  .post(
    '/login',
    { login: form(z.object({ name: z.string(), remember: z.boolean() })) },
    ({ login }) => login,
  )
  .post('/bytes', { body: bytes() }, ({ body }) => ({ size: body.length }), { limits: { body: 64 << 20 } })
  .post('/photos', { upload: multipart(Photos) }, ({ upload }) => ({
    caption: upload.caption,
    photos: upload.photos.map(({ name, size }) => ({ name, size })),
  }))
  .method('PURGE')('/cache', () => 'purged')

export type Shop = typeof shop
