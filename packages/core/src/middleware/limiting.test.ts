import { Readable } from 'node:stream'
import { bytes, reply, router } from 'firesteel'
import { bodyLimit, timeout } from 'firesteel/middleware'
import { describe, expect, test } from 'vitest'
import { gate, post, start } from '../../test/serve.ts'

describe('bodyLimit', () => {
  const size = ({ body }) => body.length
  const sized = (length) => post('application/octet-stream', Buffer.alloc(length))
  const chunked = (length) => ({ ...sized(0), body: Readable.from([Buffer.alloc(length)]), duplex: 'half' })
  const app = () =>
    router()
      .use(bodyLimit(100))
      .post('/', { body: bytes() }, size)
      .post('/unread', () => 'ran')
      .post('/own', { body: bytes() }, size, { limits: { body: 200 } })
      .post('/inner', { body: bytes() }, size, { use: bodyLimit(2_000_000) })

  test.each([
    ['/', 100],
    ['/own', 200],
    ['/inner', 2_000_000],
  ])('%s takes exactly %i bytes, declared or not', async (path, limit) => {
    const { text, json } = await start(app())
    for (const body of [sized, chunked]) {
      expect(await text(path, body(limit))).toBe(String(limit))
      expect(await json(path, body(limit + 1))).toMatchObject({ status: 413, metadata: { limit } })
    }
  })

  test('refuses a declared size before the handler runs', async () => {
    const { json } = await start(app())
    expect(await json('/unread', sized(101))).toMatchObject({ status: 413, error_code: 'REQUEST_TOO_LARGE' })
  })
})

describe('timeout', () => {
  test('answers 503, aborts the signal, and frees what the handler returns late', async () => {
    const finish = gate()
    const late = new Readable({ read() {} })
    let signal: AbortSignal
    const app = router()
      .use(timeout(20))
      .get('/', async (_needs, request) => {
        signal = request.signal
        await finish.opened
        return reply.stream(late)
      })
    const { json } = await start(app)
    expect(await json('/')).toMatchObject({ status: 503, error_code: 'REQUEST_TIMEOUT' })
    expect(signal.reason).toMatchObject({ status: 503 })
    finish.open()
    await expect.poll(() => late.destroyed).toBe(true)
  })

  test('work that waits for the reply sees a failure, and the error is logged once', async () => {
    const seen = []
    const ended = gate()
    const app = router()
      .use(timeout(20))
      .get('/', async (_needs, request) => {
        request.beforeReply(({ statusCode }) => seen.push(statusCode))
        await new Promise((resolve) => request.signal.addEventListener('abort', resolve))
        setImmediate(ended.open)
        request.signal.throwIfAborted()
      })
    const { fetch, logs } = await start(app)
    await fetch('/')
    await ended.opened
    expect(seen).toEqual([503])
    expect(logs.filter(({ level }) => level === 50)).toHaveLength(1)
  })

  test('leaves a stream that has begun alone', async () => {
    const source = new Readable({ read() {} })
    const app = router()
      .use(timeout(20))
      .get('/stream', () => reply.stream(source, { live: true }))
      .get('/never', () => new Promise(() => {}))
    const { fetch } = await start(app)
    const response = await fetch('/stream')
    expect((await fetch('/never')).status).toBe(503)
    source.push('still here')
    source.push(null)
    expect(await response.text()).toBe('still here')
  })
})

test.each([undefined, Number.NaN, -1, '1mb'])('a limit of %s is refused', (value) => {
  expect(() => bodyLimit(value)).toThrow('must be a whole number')
  expect(() => timeout(value)).toThrow('must be a whole number')
})
