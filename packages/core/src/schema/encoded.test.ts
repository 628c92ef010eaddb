import { encoded, json, router, socket } from 'firesteel'
import { apiDocuments } from 'firesteel/openapi'
import { expect, test } from 'vitest'
import { z } from 'zod'
import { openApiFaults } from '../../test/documents.ts'
import { postJson, start } from '../../test/serve.ts'
import { connectTo } from '../../test/sockets.ts'

const seconds = z.codec(z.int(), z.date(), {
  decode: (time) => new Date(time * 1000),
  encode: (date) => date.getTime() / 1000,
})
const Visit = z.object({ at: seconds, earlier: z.array(seconds).default([]) }).meta({ id: 'Visit' })
const responses = { 200: encoded(Visit) }

test('a reply is sent as its schema would take it, and is documented so', async () => {
  const app = router()
    .merge(apiDocuments({ title: 'Visits', version: '1' }))
    .post('/', { visit: json(Visit) }, ({ visit }) => ({ ...visit, secret: 1 }), { responses })
    .post('/decoded', { visit: json(Visit) }, ({ visit }) => visit, { responses: { 200: Visit } })
  const server = await start(app)
  expect(await server.json('/', postJson({ at: 60, earlier: [1] }))).toEqual({ at: 60, earlier: [1] })
  expect((await server.json('/decoded', postJson({ at: 60 }))).at).toBe('1970-01-01T00:01:00.000Z')
  const document = await server.json('/openapi.json')
  expect(await openApiFaults(document)).toEqual([])
  const timeIn = (path) => {
    const { $ref } = document.paths[path].post.responses[200].content['application/json'].schema
    return document.components.schemas[$ref.split('/').pop()].properties.at.type
  }
  expect([timeIn('/'), timeIn('/decoded')]).toEqual(['integer', 'string'])
})

test("a value that does not fit is the server's fault, with its field named", async () => {
  const { fetch, logs } = await start(router().get('/', () => ({ at: 60, earlier: [] }), { responses }))
  expect((await fetch('/')).status).toBe(500)
  expect(logs[0].msg).toMatch(/does not fit its declared schema: at: /)
})

test('a socket and a catcher send that side too', async () => {
  const visit = { at: new Date(60_000), earlier: [] }
  const app = router()
    .catch(() => visit, { responses: { default: encoded(Visit) } })
    .websocket('/', { socket: socket({ send: encoded(Visit) }) }, ({ socket }) => socket.send(visit))
  const server = await start(app)
  expect(await server.json('/missing')).toEqual({ at: 60, earlier: [] })
  const { frames } = await connectTo(server.url)
  await expect.poll(frames).toEqual([{ at: 60, earlier: [] }])
})

test('a schema that cannot run backwards is refused at once', () => {
  expect(() => encoded(z.object({ n: z.string().transform(Number) }))).toThrow('Use z.codec()')
  expect(() => encoded(encoded(Visit))).toThrow('takes a zod schema')
})
