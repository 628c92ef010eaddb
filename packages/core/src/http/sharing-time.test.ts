import { gzipSync } from 'node:zlib'
import { before, json, reply, router } from 'firesteel'
import { expect, onTestFinished, test } from 'vitest'
import { z } from 'zod'
import { start } from '../../test/serve.ts'

function work(milliseconds) {
  for (const end = performance.now() + milliseconds; performance.now() < end; );
}

/** At 2 ms a second a client has 20 ms in hand, which two calls of `/slow` use up. */
async function startApp(limits = { time: 2 }) {
  const [order, arrived] = [[], []]
  const slow = (_needs, request) => {
    work(12)
    return order.push(request.account)
  }
  const app = router()
    .use(before((request) => void Object.assign(request, { account: request.headers.get('x-account') })))
    .use(before((request) => void arrived.push(request.path)))
    .get('/slow', {}, slow, { limits })
    .get('/free', {}, slow, { limits: { time: Number.POSITIVE_INFINITY } })
    .get('/later', {}, async (needs, request) => slow(await needs, request), { limits })
    .get('/quick', {}, (_needs, request) => order.push(request.account))
  const { fetch, logs, server } = await start(app)
  const leaving = new AbortController()
  onTestFinished(() => leaving.abort())
  const get = (path, account) => fetch(path, { headers: { 'x-account': account }, signal: leaving.signal })
  const burst = (path, account, count) => Array.from({ length: count }, () => get(path, account))
  const warnings = () => logs.filter(({ msg }) => msg.includes('server time'))
  return { get, burst, order, arrived, warnings, server }
}

test.each(['/slow', '/later'])(
  'a client past its time gets 429 for %s, and one line names both',
  async (path) => {
    const { get, burst, warnings } = await startApp()
    for (const account of ['greedy', 'greedy', 'other'])
      await get(account === 'other' ? '/quick' : path, account)
    const replies = burst(path, 'greedy', 10).map((reply) => reply.catch(() => undefined))
    const refused = await Promise.any(
      replies.map(async (reply) => ((await reply)?.status === 429 ? reply : Promise.reject())),
    )
    expect(await refused.json()).toMatchObject({ error_code: 'TIME_LIMIT', metadata: { limit: 2 } })
    expect(Number(refused.headers.get('retry-after'))).toBeGreaterThan(0)
    expect((await get(path, 'other')).status).toBe(200)
    expect((await get('/quick', 'greedy')).status).toBe(200)
    expect(warnings()).toMatchObject([{ client: 'account greedy', route: `GET ${path}` }])
  },
)

test('a body that is costly to parse uses time too, though it is refused', async () => {
  const app = router()
    .use(before((request) => void Object.assign(request, { account: request.queryString })))
    .post('/', { body: json(z.string()) }, () => 'taken', { limits: { time: 1 } })
  const { fetch } = await start(app)
  const headers = { 'content-type': 'application/json', 'content-encoding': 'gzip' }
  const send = async (account, text) =>
    (await fetch(`/?${account}`, { method: 'POST', headers, body: gzipSync(text) })).status
  const costly = () => send('greedy', `[${'{},'.repeat(300_000)}0]`).catch(() => 'cut off')
  expect([await costly(), await costly(), await send('other', '"a"')]).toEqual([400, 400, 200])
  const statuses = []
  for (let count = 0; count < 8; count++) void costly().then((status) => statuses.push(status))
  await expect.poll(() => statuses).toContain(429)
})

test('time that nobody else wants is free, and so is a route without the limit', async () => {
  const { get, burst } = await startApp()
  const statuses = async (replies) => new Set((await Promise.all(replies)).map(({ status }) => status))
  expect(await statuses(burst('/slow', 'alone', 10))).toEqual(new Set([200]))
  await get('/quick', 'other')
  expect(await statuses(burst('/free', 'alone', 10))).toEqual(new Set([200]))
})

test('another client gets in between the slow requests of one that still has time', async () => {
  const { get, burst, order } = await startApp({ time: 1000 })
  // So that the connections are open, and the requests arrive together.
  await Promise.all([...burst('/quick', 'greedy', 30), get('/quick', 'other')])
  order.length = 0
  await Promise.all([...burst('/slow', 'greedy', 30), get('/quick', 'other')])
  expect(order.indexOf('other')).toBeLessThan(15)
})

test('one slow call does not make a burst of quick ones dear, though their replies stay open', async () => {
  let calls = 0
  const app = router()
    .use(before((request) => void Object.assign(request, { account: request.headers.get('x-account') })))
    .get('/quick', {}, () => 'ok')
    .get('/open', {}, () => {
      if (++calls === 1) work(400)
      return reply.stream(new ReadableStream({ start: (controller) => controller.enqueue(Buffer.from('a')) }))
    })
  const { fetch } = await start(app)
  const leaving = new AbortController()
  onTestFinished(() => leaving.abort())
  const get = (path, account) => fetch(path, { headers: { 'x-account': account }, signal: leaving.signal })
  await get('/open', 'busy')
  await get('/quick', 'other')
  const replies = await Promise.all(Array.from({ length: 60 }, () => get('/open', 'busy')))
  expect(new Set(replies.map(({ status }) => status))).toEqual(new Set([200]))
})

test('a shutdown lets waiting requests through', async () => {
  const { get, order, arrived, server } = await startApp()
  for (const account of ['greedy', 'greedy', 'other', 'greedy'])
    await get(account === 'other' ? '/quick' : '/slow', account)
  const waiting = get('/slow', 'greedy')
  await expect.poll(() => arrived.length).toBe(5)
  expect(order).toHaveLength(4)
  await server.close()
  expect((await waiting).status).toBe(200)
})
