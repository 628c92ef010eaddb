import { createClient } from '@firesteel/client'
import { HeaderMap } from '@firesteel/headers'
import { encoded, errors, headers, params, reply, router } from 'firesteel'
import { expectTypeOf } from 'vitest'
import { z } from 'zod'

const epoch = z.codec(z.int(), z.date(), { decode: (time) => new Date(time), encode: (at) => at.getTime() })
const responses = { 200: encoded(z.object({ at: epoch })) }
const app = router()
  .get('/visit', () => ({ at: new Date() }), { responses })
  .get('/teams/:team/users/:id', { params: params(z.tuple([z.string(), z.int()])) }, ({ params }) => params)
  .get('/:pair', { params: params(z.tuple([z.string(), z.int()])) }, ({ params }) => params)
  .get('/busy', () => reply.from(errors.conflict()).header('x-own', '1'))
  .get('/set', () => new HeaderMap())
  .get('/shown', { all: headers() }, ({ all }) => all)
const api = createClient<typeof app>()

expectTypeOf(await api.get('/visit').orThrow()).toEqualTypeOf<{ at: number }>()
expectTypeOf(await api.get('/set').orThrow()).toEqualTypeOf<undefined>()
expectTypeOf(await api.get('/shown').orThrow()).toEqualTypeOf<Record<string, string | string[]>>()
api.get('/teams/:team/users/:id', { params: { team: 'a', id: 7 } })
api.get('/:pair', { params: { pair: ['a', 7] } })

// error: Type 'string' is not assignable to type 'number'
api.get('/teams/:team/users/:id', { params: { team: 'a', id: 'b' } })

// one error: 200 reply does not fit the schema declared for it: at cannot be any number
router().get('/', () => ({ at: Date.now() }), { responses })
