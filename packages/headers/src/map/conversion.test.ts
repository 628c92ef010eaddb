import { once } from 'node:events'
import { createServer } from 'node:http'
import { connect, createServer as createHttp2Server } from 'node:http2'
import type { AddressInfo, Server } from 'node:net'
import { expect, onTestFinished, test } from 'vitest'
import {
  Authorization,
  basicCredentials,
  ContentDisposition,
  Cookie,
  HeaderMap,
  LastEventId,
  SetCookie,
} from '../index.ts'

async function listen(server: Server): Promise<string> {
  await once(server.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => void server.close())
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`
}

test('values in any script cross a real connection, from fetch to node:http and back', async () => {
  const cookies = [
    { name: 'a', value: 'ü; x', expires: new Date(0) },
    { name: 'b', value: '2' },
  ]
  const disposition = { type: 'attachment', filename: 'отчёт 🎉.pdf' }
  let received = new HeaderMap()
  const url = await listen(
    createServer((request, response) => {
      received = HeaderMap.fromNode(request.rawHeaders)
      const reply = new HeaderMap({ connection: 'close' })
        .setAll(SetCookie, cookies)
        .set(ContentDisposition, disposition)
      response.writeHead(204, reply.toNode()).end()
    }),
  )
  const sent = new HeaderMap({ cookie: ['a=1', 'b=2'] })
    .set(Authorization, basicCredentials('zoë', '密:码'))
    .set(LastEventId, '行-à')
  const answered = new HeaderMap((await fetch(url, { headers: sent.toHeaders() })).headers)

  expect(received.get(Authorization)).toEqual({ scheme: 'basic', username: 'zoë', password: '密:码' })
  expect(received.get(LastEventId)).toBe('行-à')
  expect(received.get('cookie')).toBe('a=1; b=2')
  expect(answered.getAll(SetCookie)).toEqual(cookies)
  expect(answered.get(ContentDisposition)).toEqual(disposition)
})

test('an HTTP/2 request loses its pseudo-headers and keeps all its cookies', async () => {
  const received: HeaderMap[] = []
  const url = await listen(
    createHttp2Server((request, response) => {
      received.push(HeaderMap.fromNode(request.rawHeaders), HeaderMap.fromNode(request.headers))
      response.end()
    }),
  )
  const session = connect(url)
  onTestFinished(() => session.destroy())
  await once(session.request(new HeaderMap({ cookie: ['a=1', 'b=2'] }).toNode()), 'response')

  expect(received.map((headers) => headers.names())).toEqual([['cookie'], ['cookie']])
  for (const headers of received)
    expect(headers.get(Cookie)).toEqual(
      new Map([
        ['a', '1'],
        ['b', '2'],
      ]),
    )
})

test("Node's object form takes arrays, numbers and gaps", () => {
  const headers = HeaderMap.fromNode({ 'Set-Cookie': ['a=1', 'b=2'], 'content-length': 3, gone: undefined })
  expect(headers.toNode()).toEqual({ 'set-cookie': ['a=1', 'b=2'], 'content-length': '3' })
})

test('toRawHeaders keeps each line, in order', () => {
  const headers = new HeaderMap({ A: ['1', '2'], b: '3' })
  headers.toRawHeaders().length = 0
  expect(headers.toRawHeaders()).toEqual(['a', '1', 'a', '2', 'b', '3'])
})

test('toNode gives a fresh object each time', () => {
  const headers = new HeaderMap({ a: ['1', '2'] })
  const first = headers.toNode().a as string[]
  first.push('3')
  expect(headers.toNode()).toEqual({ a: ['1', '2'] })
})

test("names from Object's prototype are ordinary names", () => {
  const node = HeaderMap.fromNode(['__proto__', 'a', '__proto__', 'b', 'constructor', 'c']).toNode()
  expect(Object.entries(node)).toEqual([
    ['__proto__', ['a', 'b']],
    ['constructor', 'c'],
  ])
  expect(Object.getPrototypeOf(node)).toBe(Object.prototype)
})
