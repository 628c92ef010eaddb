import { once } from 'node:events'
import { request as httpRequest } from 'node:http'
import { type AnyRouter, errors, extractor, json, rawBody, reply, router, serve, state } from 'firesteel'
import { type Kysely, sql } from 'kysely'
import { expect, onTestFinished, test } from 'vitest'
import { z } from 'zod'
import { describeEngines, gate, sqlite } from '../test/engines.ts'
import { addUser, emails, type Tables } from '../test/schema.ts'
import { transaction } from './index.ts'

const Db = state<Kysely<Tables>>('database')
const trx = transaction(Db)

async function start(app: AnyRouter): Promise<string> {
  const server = await serve(app, { port: 0, signals: false, log: { level: 'silent' } })
  onTestFinished(() => server.close())
  return server.url
}

describeEngines('the transaction extractor', ({ open }) => {
  test('commits before a successful reply, and rolls back for any other', async () => {
    const db = await open()
    const endings: Record<string, () => unknown> = {
      ok: () => 'done',
      redirect: () => reply.text('moved').status(303),
      returned: () => errors.forbidden(),
      status: () => reply.text('no').status(422),
      missing: () => null,
      thrown: () => Promise.reject(new Error('bug')),
    }
    const app = router()
      .state(Db, db)
      .post('/:how', { trx }, async ({ trx, params }) => {
        await addUser(trx, params.how)
        return endings[params.how]?.()
      })
    const url = await start(app)
    const post = (how: string) => fetch(`${url}/${how}`, { method: 'POST', redirect: 'manual' })
    const seen = []
    for (const how of Object.keys(endings)) seen.push([(await post(how)).status, (await emails(db)).length])
    expect(seen).toEqual([
      [200, 1],
      [303, 2],
      [403, 2],
      [422, 2],
      [404, 2],
      [500, 2],
    ])
    expect(await (await post('ok')).json()).toMatchObject({
      status: 409,
      error_code: 'UNIQUE_VIOLATION',
      metadata: { fields: ['email'] },
    })
  })

  test('sends the error of a failed commit instead of the reply', async () => {
    const db = await open()
    await sql`create table late (id bigint references users (id) deferrable initially deferred)`.execute(db)
    const app = router()
      .state(Db, db)
      .post('/', { trx }, async ({ trx }) => {
        await sql`insert into late values (1)`.execute(trx)
        return 'saved'
      })
    const answer = await fetch(await start(app), { method: 'POST' })
    expect(await answer.json()).toMatchObject({ status: 409, error_code: 'FOREIGN_KEY_VIOLATION' })
  })

  test('is shared with a guard, and holds nothing while a body is slow', async () => {
    const db = await open({ poolSize: 1 })
    const arrived = gate()
    const first = extractor({}, () => arrived.open())
    const guard = extractor({ trx: transaction(Db) }, ({ trx }) => addUser(trx, 'guard'))
    const app = router()
      .state(Db, db)
      .post('/', { first, guard, trx, email: json(z.string()) }, ({ trx, email }) => addUser(trx, email))
    const slow = httpRequest(await start(app), {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
    })
    slow.write('"sl')
    await arrived.opened
    await db.transaction().execute((other) => addUser(other, 'meanwhile'))
    const [answer] = await once(slow.end('ow"'), 'response')
    expect(answer.resume().statusCode).toBe(200)
    expect(await emails(db)).toEqual(['meanwhile', 'guard', 'slow'])
  })

  test('lets go of its lock when the client leaves', async () => {
    const db = await open({ poolSize: 1 })
    const leaving = new AbortController()
    const app = router()
      .state(Db, db)
      .post('/', { trx }, async ({ trx }, { signal }) => {
        await addUser(trx, 'left')
        leaving.abort()
        await once(signal, 'abort')
        signal.throwIfAborted()
      })
    await expect(fetch(await start(app), { method: 'POST', signal: leaving.signal })).rejects.toThrow()
    await addUser(db, 'next')
    expect(await emails(db)).toEqual(['next'])
  })

  test('gives 503 when no transaction can begin', async () => {
    const db = await open({ poolSize: 1, busyTimeout: 500 })
    const url = await start(
      router()
        .state(Db, db)
        .post('/', { trx }, () => 'done'),
    )
    const held = await db.startTransaction().execute()
    expect(await (await fetch(url, { method: 'POST' })).json()).toMatchObject({
      status: 503,
      error_code: 'DATABASE_BUSY',
    })
    await held.rollback().execute()
    expect((await fetch(url, { method: 'POST' })).status).toBe(200)
  })
})

test('a transaction beside a streamed body stops the launch', async () => {
  const app = router()
    .state(Db, await sqlite.open())
    .post('/', { body: rawBody(), trx }, () => 'done')
  await expect(start(app)).rejects.toThrow('a slow client would hold the write lock')
})
