// Each paragraph that starts with "error:" must fail to compile with those words. The others must compile.
import { createClient } from '@firesteel/client'
import { CacheControl, IfMatch } from '@firesteel/headers'
import { testClient } from 'firesteel/testing'
import { type Shop, shop } from '../shop.ts'

const api = createClient<Shop>()
const params = { id: 7 }

// error: Argument of type '"/itmes"' is not assignable
api.get('/itmes')

// error: Argument of type '"/itmes/:id"' is not assignable
api.get('/itmes/:id', { params })

// error: Argument of type '"/login"' is not assignable
api.get('/login')

// error: Expected 2 arguments, but got 1
api.get('/items/:id')

// error: Property 'id' is missing
api.get('/items/:id', { params: {} })

// error: Expected 2 arguments, but got 1
api.url('/items/:id')

// error: Type 'string' is not assignable to type 'number'
api.get('/items/:id', { params: { id: 'seven' } })

// error: 'colour' does not exist
api.get('/items', { query: { colour: 'red' } })

// error: Property 'name' is missing
api.post('/items', { json: { tags: [] } })

// error: Type 'number' is not assignable to type 'string'
api.post('/items', { json: { name: 5 } })

// error: 'json' does not exist
api.post('/login', { json: { name: 'a', remember: true } })

// error: Type 'string' is not assignable to type 'Blob'
api.post('/photos', { multipart: { caption: 'a', photos: ['cat.png'] } })

// error: Property 'headers' is missing
api.put('/items/:id', { params })

// error: Type 'TypedHeader<CacheDirectives, "cache-control">' is not assignable
api.put('/items/:id', { params, headers: { 'if-match': [CacheControl, { maxAge: 1 }] } })

// error: Type 'number' is not assignable
api.put('/items/:id', { params, headers: { 'if-match': [IfMatch, 5] } })

// error: Type 'string' has no properties in common with type 'CacheDirectives'
api.get('/me', { headers: { 'cache-control': [CacheControl, 'soon'] } })

const item = await api.get('/items/:id', { params })

// error: 'item.data' is of type 'unknown'
item.data.name

// error: Property 'title' does not exist
if (item.ok) item.data.title

// error: Property 'getTime' does not exist on type 'string'
if (item.ok) item.data.addedAt.getTime()

const me = await api.get('/me').orThrow()

// error: Property 'hash' does not exist on type '{ name: string; }'
me.hash

const { post } = api

// error: Property 'name' is missing
post('/items', { json: {} })

const visitor = await testClient(shop)

// error: Property 'name' is missing
visitor.post('/items', { json: {} })
