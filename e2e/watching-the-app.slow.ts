import { execFileSync } from 'node:child_process'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { describeDatabase } from '@firesteel/db'
import { createLogger } from 'firesteel'
import { expect, onTestFinished, test } from 'vitest'
import { start } from '../packages/core/test/serve.ts'
import { describeEngines } from '../packages/db/test/engines.ts'
import { ask } from '../packages/db/test/postgres-server.ts'
import { watcher } from '../packages/db/test/watcher.ts'
import { createApp } from '../template/src/app.ts'
import { readConfig } from '../template/src/config.ts'
import { features } from '../template/src/features.ts'
import { openServices } from '../template/src/services.ts'

const password = 'a long password'
const watched = [
  '/api/accounts/session',
  '/api/accounts/tokens',
  '/api/chat/rooms',
  '/api/files',
  ...['', '?done=false', '?tag=home', '?q=milk', '?q=milk&tag=home&done=false'].map(
    (query) => `/api/tasks${query}`,
  ),
]

/** Two instances of the template on one database. Calls go to the first, and watches to the second. */
async function running(engine) {
  const [DATABASE_URL, DATA_DIR] = [await engine.create(), mkdtempSync(join(tmpdir(), 'watched-'))]
  onTestFinished(() => rmSync(DATA_DIR, { recursive: true, force: true }))
  const reads: string[][] = []
  async function instance() {
    const services = await openServices(
      readConfig({ DATABASE_URL, DATA_DIR }),
      createLogger({ level: 'error' }),
      features,
    )
    const { subscribe, track } = services.changes
    async function counted(...given) {
      const tracked = await track(...given)
      reads.push([...tracked.topics, ...Array.from(tracked.unfollowed, (table) => `not live: ${table}`)])
      return tracked
    }
    const app = createApp({ ...services, changes: { subscribe, track: counted } }).onStop(services.close)
    return { ...(await start(app)), db: services.db }
  }
  const [first, second] = [await instance(), await instance()]
  const call = (method, path, headers, json) =>
    fetch(first.url + path, {
      method,
      headers: { ...headers, 'content-type': 'application/json' },
      body: JSON.stringify(json),
    })
  async function enter(name, how = 'register') {
    const reply = await call(
      'POST',
      `/api/accounts/${how}`,
      {},
      { name, email: `${name}@example.com`, password },
    )
    return {
      cookie: reply.headers
        .getSetCookie()
        .map((line) => line.split(';')[0])
        .join('; '),
    }
  }
  const outside = async (text) =>
    engine.name === 'sqlite'
      ? execFileSync('sqlite3', ['-cmd', '.timeout 5000', describeDatabase(first.db).location, text])
      : ask(DATABASE_URL, text)
  return {
    url: first.url,
    reads,
    call,
    enter,
    outside,
    watch: (headers, urls) => watcher(second.url, '', urls, headers),
  }
}

describeEngines("the template's watches", (engine) => {
  test("follow their own account's writes, and run for nobody else's writes or sign-ins", async () => {
    const { reads, call, enter, watch } = await running(engine)
    const [mine, theirs] = [await enter('first'), await enter('second')]
    const task = { title: 'Buy milk', tags: ['home'] }
    await call('POST', '/api/tasks', mine, task)
    const own = await watch(mine, watched)
    await call('POST', '/api/tasks', mine, task)
    for (const url of watched.slice(4)) await expect.poll(() => own.last(url).body.items).toHaveLength(2)
    // A run for the first write may show the second before word of that arrives. Word of this one comes after both.
    await call('POST', '/api/chat/rooms', mine, { name: 'last' })
    await expect.poll(() => own.last('/api/chat/rooms').body.items).toHaveLength(1)
    await own.sync()
    // Each is a table that has no scope, or the first account's part of one.
    expect(reads.flat().filter((topic) => !/^chat_?rooms$|\n(=1)?$/.test(topic))).toEqual([])

    const other = await watch(theirs, ['/api/tasks'])
    reads.length = 0
    await enter('second', 'login')
    await enter('third')
    await call('POST', '/api/accounts/tokens', theirs, { name: 'Script' })
    await call('POST', '/api/tasks', theirs, task)
    await expect.poll(() => other.last('/api/tasks').body.items).toHaveLength(1)
    expect(reads.flat().filter((topic) => topic.endsWith('=1'))).toEqual([])
  })

  test('end in 401 however access is lost, and get no later data', async () => {
    const { call, enter, outside, watch } = await running(engine)
    const owner = await enter('first')
    const ways = [
      ({ headers }) => call('POST', '/api/accounts/logout', headers),
      ({ id }) => call('DELETE', `/api/accounts/tokens/${id}`, owner),
      ({ id }) => outside(`delete from credentials where id = ${id}`),
    ]
    const ended = []
    for (const end of ways) {
      const { id, token } = await (
        await call('POST', '/api/accounts/tokens', owner, { name: 'Script' })
      ).json()
      const headers = { authorization: `Bearer ${token}` }
      const watching = await watch(headers, ['/api/tasks'])
      expect(watching.last('/api/tasks').status).toBe(200)
      await end({ id, headers })
      await expect.poll(() => watching.last('/api/tasks').status).toBe(401)
      ended.push(watching)
    }
    await call('POST', '/api/tasks', owner, { title: 'Later' })
    // Without a bus, or after another program's write, a socket stays open.
    for (const { closed, ws, frames, send } of ended) {
      if (ws.readyState === ws.OPEN) send({ type: 'sync', id: 'last' })
      await expect.poll(() => closed.code === 4401 || frames.at(-1).type === 'synced').toBe(true)
    }
    for (const { all } of ended) expect(all('/api/tasks').map(({ status }) => status)).toEqual([200, 401])

    const [closed, erased] = [
      await watch(owner, ['/api/files']),
      await watch(await enter('second'), ['/api/files']),
    ]
    await call('DELETE', '/api/accounts/me', owner, { password })
    // The sqlite3 shell follows no cascade, so the sign-in stays behind.
    await outside('delete from users where id = 2')
    for (const each of [closed, erased]) await expect.poll(() => each.last('/api/files').status).toBe(401)
  })

  test('get their 401 before the socket closes, so that it no longer counts against the account', async () => {
    const { call, enter, url } = await running(engine)
    const owner = await enter('first')
    const { closed, all } = await watcher(url, '', ['/api/tasks'], owner)
    await call('POST', '/api/accounts/logout', owner)
    await expect.poll(() => closed.code).toBe(4401)
    expect(all('/api/tasks').map(({ status }) => status)).toEqual([200, 401])
  })
})
