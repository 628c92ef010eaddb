// All of this must compile.
import { createClient, type DataOf, type OptionsOf } from '@firesteel/client'
import { CacheControl, type EntityTag, ETag, HeaderMap, IfMatch } from '@firesteel/headers'
import type { ValidationIssue } from 'firesteel'
import { testClient } from 'firesteel/testing'
import { expectTypeOf } from 'vitest'
import { type Shop, shop } from '../shop.ts'

const api = createClient<Shop>()
const params = { id: 7 }
type Item = { id: number; name: string; addedAt: string }

const item = await api.get('/items/:id', { params })
if (item.ok) expectTypeOf(item.data).toEqualTypeOf<Item>()
else if (item.status === 400)
  expectTypeOf(item.error.metadata.issues).toExtend<
    ValidationIssue[] | readonly ValidationIssue[] | undefined
  >()
else if (item.status === 502) expectTypeOf(item.error.message).toEqualTypeOf<string>()
else if (item.status === 0)
  expectTypeOf(item.error.error_code).toEqualTypeOf<'NETWORK_ERROR' | 'TIMEOUT' | 'ABORTED'>()
expectTypeOf(item.header(ETag)).toEqualTypeOf<EntityTag | undefined>()

const order = await api.post('/items/:id/orders', { params })
if (order.status === 409) expectTypeOf(order.error.metadata.left).toEqualTypeOf<number | undefined>()

expectTypeOf(await api.get('/report', { as: 'blob' }).orThrow()).toEqualTypeOf<Blob>()
expectTypeOf(await api.head('/me').orThrow()).toEqualTypeOf<undefined>()
expectTypeOf(await api.request('PURGE', '/cache').orThrow()).toEqualTypeOf<string>()
expectTypeOf<DataOf<Shop, 'GET', '/items/:id'>>().toEqualTypeOf<Item>()
expectTypeOf<OptionsOf<Shop, 'POST', '/login'>['form']>().toEqualTypeOf<{ name: string; remember: boolean }>()

const { get } = api
expectTypeOf(await get('/items/:id', { params }).orThrow()).toEqualTypeOf<Item>()
expectTypeOf(await { get }.get('/me').orThrow()).toEqualTypeOf<{ name: string }>()

api.get('/items')
api.get('/me', { headers: { 'cache-control': [CacheControl, { noCache: true }] } })
api.put('/items/:id', { params, headers: { 'if-match': [IfMatch, '*'], 'x-other': 'text' } })
api.put('/items/:id', { params, headers: new HeaderMap().set(IfMatch, '*') })
api.post('/photos', { multipart: { caption: 'a', photos: [new File([], 'a.png')] } })
api.post('/photos', { multipart: new FormData() })
createClient<Shop, 'if-match'>({ headers: { 'if-match': '*' } }).put('/items/:id', { params })

const tested = await (await testClient(shop)).get('/items/:id', { params })
if (tested.ok) expectTypeOf(tested.data).toEqualTypeOf<Item>()
expectTypeOf(tested.headers).toEqualTypeOf<HeaderMap>()
