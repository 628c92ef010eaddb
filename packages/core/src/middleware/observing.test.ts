import { errors, router } from 'firesteel'
import * as middleware from 'firesteel/middleware'
import { describe, expect, test } from 'vitest'
import { start } from '../../test/serve.ts'

const { logger, requestId, responseTime } = middleware

const routes = () =>
  router()
    .get('/tasks/:id', (_needs, request) => request.id)
    .get('/health', () => 'ok')
    .get('/health/deep', () => errors.unavailable())
    .get('/refused', () => errors.conflict('Taken'))
    .get('/broken', () => {
      throw new Error('The cause')
    })

describe('logger', () => {
  test('writes one line a request, without its query or credentials', async () => {
    const { text, logs } = await start(routes().use(logger()))
    logs.length = 0
    const id = await text('/tasks/7?token=hunter2', { headers: { authorization: 'Bearer hunter2' } })
    expect(logs).toMatchObject([
      {
        level: 30,
        requestId: id,
        method: 'GET',
        path: '/tasks/7',
        route: '/tasks/:id',
        status: 200,
        address: '127.0.0.1',
      },
    ])
    expect(logs[0].ms).toBeGreaterThanOrEqual(0)
    expect(JSON.stringify(logs)).not.toContain('hunter2')
  })

  test('a 4xx is one warning; a 5xx is an error beside the line with its stack', async () => {
    const { text, logs } = await start(routes().use(logger()), { logErrorsFrom: 400 })
    logs.length = 0
    await text('/refused')
    await text('/broken')
    expect(logs).toMatchObject([
      { level: 40, status: 409, code: 'CONFLICT', msg: expect.stringContaining('Taken') },
      { level: 50, err: { message: 'The cause' } },
      { level: 50, status: 500, requestId: logs[1].requestId },
    ])
  })

  test('an excepted path is logged only when it fails', async () => {
    const { text, logs } = await start(routes().use(logger({ except: ['/health'] })))
    for (const path of ['/health', '/health/deep', '/healthy', '/%']) await text(path)
    expect(logs.filter((line) => 'ms' in line).map(({ status }) => status)).toEqual([503, 404, 400])
  })

  test('in development a line is a short sentence', async () => {
    const lines = []
    const log = { destination: { write: (line) => lines.push(line) } }
    const { text } = await start(routes().use(logger()), { profile: 'development', log })
    await text('/health')
    expect(lines.at(-1)).toMatch(/INFO: GET \/health 200 [\d.]+ ms\n$/)
  })
})

describe('requestId', () => {
  test('sends the id that a 5xx names, and takes none from a client', async () => {
    const { fetch } = await start(routes().use(requestId()))
    const response = await fetch('/broken', { headers: { 'x-request-id': 'mine' } })
    const id = response.headers.get('x-request-id')
    expect(id).toMatch(/^[\da-f-]{36}$/)
    expect((await response.json()).metadata.requestId).toBe(id)
    expect((await fetch('/none')).headers.get('x-request-id')).not.toBe(id)
  })

  test('with trust keeps an id that is plausible', async () => {
    const { fetch } = await start(routes().use(requestId({ trust: true, header: 'X-Trace' })))
    for (const [given, isKept] of [
      ['Root=1-abc', true],
      ['<b>', false],
      ['x'.repeat(201), false],
      ['', false],
    ]) {
      const response = await fetch('/tasks/1', { headers: { 'x-trace': given } })
      const id = await response.text()
      expect([response.headers.get('x-trace'), id === given]).toEqual([id, isKept])
    }
  })
})

test('responseTime sends milliseconds, in Server-Timing if asked', async () => {
  const { fetch } = await start(routes().use(responseTime(), responseTime({ header: 'Server-Timing' })))
  const { headers } = await fetch('/none')
  expect(headers.get('x-response-time')).toMatch(/^\d+\.\d\dms$/)
  expect(headers.get('server-timing')).toMatch(/^total;dur=\d+\.\d\d$/)
})

test('each middleware shows its name in the route listing', async () => {
  const made = {
    logger: [],
    requestId: [],
    responseTime: [],
    securityHeaders: [],
    cors: [],
    compression: [],
    csrf: [],
    bodyLimit: [10],
    timeout: [60_000],
    rateLimit: [{ limit: 5 }],
    bearerAuth: [{ token: 'a', paths: ['/a'] }],
    basicAuth: [{ users: { a: 'b' }, paths: ['/b'] }],
    serveStatic: ['public'],
    pages: ['web'],
  }
  const makers = { ...middleware }
  const stack = Object.entries(made).map(([name, given]) => makers[name](...given))
  const { json } = await start(
    router()
      .use(...stack)
      .get('/', (_needs, request) => request.route.middleware),
  )
  expect(await json('/')).toEqual(Object.keys(made))
})
