import { createClient, openSocket } from '@firesteel/client'
import { errors, extractor, router, socket } from 'firesteel'
import { expect, test } from 'vitest'
import { z } from 'zod'
import { start } from '../../../core/test/serve.ts'

const echo = ({ socket }) => socket.each((message) => socket.send(message))
const guard = extractor({}, (_, { headers }) => headers.get('authorization') ?? errors.unauthorized())
const app = router()
  .websocket('/plain', echo)
  .websocket(
    '/typed',
    { guard, socket: socket({ receive: z.string(), send: z.string(), protocols: ['v1'] }) },
    echo,
  )

test('sends text and bytes as they are where the route has no schema', async () => {
  const opened = await openSocket(createClient({ baseUrl: (await start(app)).url }), '/plain')
  const seen = []
  for (const message of ['{"a":1}', Uint8Array.of(1), { b: 2 }]) opened.send(message)
  for await (const message of opened) if (seen.push(message) === 3) opened.close(4000, 'Done')
  expect(seen).toEqual(['{"a":1}', Uint8Array.of(1), '{"b":2}'])
  expect([await opened.closed, opened.protocol, opened.send('late')]).toEqual([
    { code: 4000, reason: 'Done' },
    undefined,
    false,
  ])
})

test('speaks JSON where it has, and throws an error frame into the loop', async () => {
  const api = createClient({ baseUrl: (await start(app)).url, headers: { authorization: 'Bearer a' } })
  const opened = await openSocket(api, '/typed', { protocols: ['v1'] })
  const messages = opened[Symbol.asyncIterator]()
  for (const message of [1, '1']) opened.send(message)
  await expect(messages.next()).rejects.toMatchObject({ status: 400 })
  expect([(await messages.next()).value, opened.protocol]).toEqual(['1', 'v1'])
})

test('tells a refusal from a server that is gone, and from an abort', async () => {
  const { url, server } = await start(app)
  const api = createClient({ baseUrl: url })
  await expect(openSocket(api, '/typed')).rejects.toMatchObject({ status: 401 })
  await expect(openSocket(api, '/plain', { signal: AbortSignal.abort() })).rejects.toMatchObject({
    error: { error_code: 'ABORTED' },
  })
  await server.close()
  await expect(openSocket(api, '/plain')).rejects.toMatchObject({
    status: 0,
    error: { error_code: 'NETWORK_ERROR' },
  })
})
