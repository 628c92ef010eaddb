import { getEventListeners, once } from 'node:events'
import { createServer, type RequestListener } from 'node:http'
import type { AddressInfo } from 'node:net'
import { expect, onTestFinished, test } from 'vitest'
import type { Shop } from '../test/shop.ts'
import { type ClientOptions, createClient } from './index.ts'

async function clientOf(listener: RequestListener, options?: ClientOptions) {
  const server = createServer(listener).listen(0, '127.0.0.1')
  await once(server, 'listening')
  onTestFinished(() => server.close().closeAllConnections())
  const baseUrl = `http://127.0.0.1:${(server.address() as AddressInfo).port}`
  return { server, api: createClient<Shop>({ baseUrl, ...options }) }
}

const noReply = (code: string) => ({
  ok: false,
  status: 0,
  error: { error_type: 'network_error', error_code: code },
})
const JSON_TYPE = { 'content-type': 'application/json' }

test('a dropped connection is status 0, with its cause', async () => {
  const { api } = await clientOf((request) => request.socket.destroy())
  expect(await api.get('/me')).toMatchObject({ ...noReply('NETWORK_ERROR'), cause: expect.any(Error) })
  await expect(api.get('/me').orThrow()).rejects.toMatchObject({ status: 0, cause: expect.any(Error) })
})

test('a 200 whose body is cut short is no success', async () => {
  const { api } = await clientOf((request, response) => {
    response.writeHead(200, JSON_TYPE)
    if (request.url === '/me') response.end('{"name":')
    else response.write('{}', () => request.socket.destroy())
  })
  expect(await api.get('/me')).toMatchObject(noReply('NETWORK_ERROR'))
  expect(await api.get('/headers')).toMatchObject(noReply('NETWORK_ERROR'))
})

test('a failure keeps its status when its JSON is broken', async () => {
  const { api } = await clientOf((_request, response) => response.writeHead(503, JSON_TYPE).end('down'))
  expect(await api.get('/me')).toMatchObject({ status: 503, data: 'down', error: { error_code: 'HTTP_503' } })
})

test('the timeout covers the head and the body, and a call may set its own', async () => {
  const stall: RequestListener = (request, response) => {
    if (request.url === '/me') response.writeHead(200, JSON_TYPE).write('{')
    if (request.url === '/old') response.end()
  }
  const { api } = await clientOf(stall, { timeout: 50 })
  expect(await api.get('/me')).toMatchObject(noReply('TIMEOUT'))
  expect(await api.get('/headers')).toMatchObject(noReply('TIMEOUT'))
  expect((await api.get('/old', { timeout: Number.POSITIVE_INFINITY })).ok).toBe(true)
})

test('an abort ends the request at the server too', async () => {
  const { api, server } = await clientOf(() => {})
  const controller = new AbortController()
  const call = api.get('/me', { signal: controller.signal })
  const [, response] = await once(server, 'request')
  controller.abort()
  await once(response, 'close')
  expect(await call).toMatchObject(noReply('ABORTED'))
})

test('a signal that is already aborted sends nothing, and a long-lived one gathers no listeners', async () => {
  let requests = 0
  const { api } = await clientOf((_request, response) => response.end(String(++requests)))
  expect(await api.get('/me', { signal: AbortSignal.abort() })).toMatchObject(noReply('ABORTED'))
  const { signal } = new AbortController()
  await api.get('/me', { signal })
  expect([requests, getEventListeners(signal, 'abort')]).toEqual([1, []])
})
