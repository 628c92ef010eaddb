import { setTimeout as delay } from 'node:timers/promises'
import { eventStream, reply, router } from 'firesteel'
import { compression } from 'firesteel/middleware'
import { testClient, testEvents } from 'firesteel/testing'
import { expect, test } from 'vitest'
import { z } from 'zod'
import { gate, rawConnection, start } from '../../../test/serve.ts'

const streaming = (producer, options?) => router().get('/', () => reply.events(producer, options))

/** Sends one event and waits for good. `ended` settles when it has cleaned up. */
function waiter() {
  const ended = gate()
  async function* producer({ signal }) {
    try {
      yield { data: 'first' }
      await delay(600_000, undefined, { signal })
    } finally {
      ended.open(signal.aborted)
    }
  }
  return { producer, ended: ended.opened }
}

test('writes the event-stream format', async () => {
  const items = [
    { data: ' a\n\nb\r\n', event: 'note', id: 1, retry: 5 },
    { comment: 'x\ndata: no' },
    { data: { a: 1 } },
  ]
  const response = await (await start(streaming(items, { retry: 100 }))).fetch('/')
  expect(response.headers.get('content-type')).toBe('text/event-stream; charset=utf-8')
  expect(await response.text()).toBe(
    'retry: 100\n\nevent: note\nid: 1\nretry: 5\ndata:  a\ndata: \ndata: b\ndata: \n\n: x\n: data: no\n\ndata: {"a":1}\n\n',
  )
})

test('brings the typed client any value as it was sent, and the producer the last id', async () => {
  const values = ['', '1', 1, null, 'a\rb\r\n\0', '\ufeff 🔥', { a: ['\n'] }]
  await using api = await testClient(
    streaming(({ lastEventId }) => values.map((data) => ({ data, id: lastEventId }))),
  )
  const events = await testEvents(api, '/', { lastEventId: '日本' })
  for (const data of values) expect(await events.next()).toEqual({ event: 'message', id: '日本', data })
  await expect(events.next()).rejects.toThrow('ended')
})

test.each([{ data: 1, event: 'a\ndata: forged' }, { data: 1, id: 'a\r' }, { data: 1, retry: -1 }, 'bare'])(
  'breaks the stream and logs, rather than send %j',
  async (item) => {
    const { text, logs } = await start(streaming([item]))
    await expect(text('/')).rejects.toThrow()
    await expect.poll(() => logs.at(-1)?.msg).toMatch(/event/)
  },
)

test('checks data against a declared schema', async () => {
  const stream = eventStream(z.object({ n: z.int() }))
  const { text } = await start(
    router().get('/', { stream }, ({ stream }) => stream.send([{ data: { n: 1, secret: 2 } }])),
  )
  expect(await text('/')).toBe('data: {"n":1}\n\n')
})

test('sends each event at once through compression, and aborts the producer when the client leaves', async () => {
  const { producer, ended } = waiter()
  const { fetch, logs } = await start(streaming(producer).use(compression()))
  const body = (await fetch('/', { headers: { 'accept-encoding': 'gzip' } })).body.getReader()
  expect(Buffer.from((await body.read()).value).toString()).toBe('data: first\n\n')
  await body.cancel()
  expect(await ended).toBe(true)
  expect(logs.filter(({ err }) => err)).toEqual([])
})

test('keeps a quiet stream alive, and ends it cleanly at shutdown', async () => {
  const { producer, ended } = waiter()
  const { url, server } = await start(streaming(producer, { keepAlive: 10 }))
  const { socket, received, closed } = rawConnection(url)
  socket.write('GET / HTTP/1.1\r\nhost: a\r\n\r\n')
  await expect.poll(received).toContain('\r\n:\n\n')
  await Promise.all([server.close(), closed])
  expect([await ended, received().endsWith('\r\n0\r\n\r\n')]).toEqual([true, true])
})

test('does not start the producer for HEAD', async () => {
  let starts = 0
  const { fetch } = await start(streaming(() => [{ data: starts++ }]))
  expect([(await fetch('/', { method: 'HEAD' })).status, starts]).toEqual([200, 0])
})

test('holds back an endless producer while the client does not read, and ends it when that leaves', async () => {
  let count = 0
  const ended = gate()
  function* endless() {
    try {
      for (; ; count++) yield { data: 'x'.repeat(100_000) }
    } finally {
      ended.open()
    }
  }
  const { url, text } = await start(streaming(endless).get('/other', () => 'served'))
  const { socket } = rawConnection(url)
  socket.pause().write('GET / HTTP/1.1\r\nhost: a\r\n\r\n')
  const hasSettled = async () => {
    const before = count
    return (await text('/other')) && count > 0 && count === before
  }
  await expect.poll(hasSettled).toBe(true)
  socket.destroy()
  await ended.opened
  expect(count).toBeLessThan(500)
})
