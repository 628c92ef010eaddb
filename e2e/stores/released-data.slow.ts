import { createHash } from 'node:crypto'
import { cpSync, existsSync, readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { sql } from 'kysely'
import { TOTP } from 'otpauth'
import { describe, expect, onTestFinished, test } from 'vitest'
import { WebSocket } from 'ws'
import { testAuthenticator } from '../../packages/accounts/test/support/authenticator.ts'
import { startSmtp } from '../../packages/core/test/smtp-server.ts'
import { copyDatabase, migrationStatus, openDatabase, perEngine } from '../../packages/db/src/index.ts'
import { hasPostgres } from '../../packages/db/test/postgres-server.ts'
import { migrations } from '../../template/src/db/migrations.ts'
import { send } from './support/account.ts'
import { scratchFolder, useBuiltApp } from './support/built-app.ts'
import type { Settings } from './support/instance.ts'
import { emptyPostgres, until } from './support/servers.ts'

// Each folder holds a DATA_DIR as a release left it, and what that release answered from it. Never edit one:
// when what is stored changes, add the next.
const fixtures = fileURLToPath(new URL('../fixtures', import.meta.url))
const app = useBuiltApp()
const APP_URL = 'https://app.example.com'

const answersOf = (name: string) => JSON.parse(readFileSync(join(fixtures, name, 'answers.json'), 'utf8'))

async function withDatabase<Result>(settings: Settings, work: (db) => Promise<Result>): Promise<Result> {
  const db = await openDatabase(settings.DATABASE_URL ?? join(settings.DATA_DIR, 'app.db'))
  return work(db).finally(() => db.destroy())
}

/** A copy of the data, as if it had been left a moment ago, so that its cookie has not run out. */
async function dataOf(name: string): Promise<string> {
  const DATA_DIR = scratchFolder()
  cpSync(join(fixtures, name, 'data'), DATA_DIR, { recursive: true })
  const { cookie, events } = answersOf(name)
  if (!cookie) return DATA_DIR
  await withDatabase({ DATA_DIR }, async (db) => {
    const expiresAt = new Date(Date.now() + 30 * 24 * 60 * 60_000)
    await db.updateTable('credentials').set({ expiresAt }).where('kind', '=', 'sign-in').execute()
    if (!events) return
    await db.updateTable('accounts_uses').set({ usedAt: new Date() }).execute()
    await db.updateTable('accounts_events').set({ createdAt: new Date() }).execute()
  })
  return DATA_DIR
}

/** Each way in that the data has besides the password and the token. */
async function expectWaysIn(instance, { cookie, passkey, codes, readOnlyToken, events, replies }) {
  const call = (method, path, body?, headers = {}) =>
    send(instance, method, `/api/accounts${path}`, body, headers)
  const me = replies['/api/accounts/me']
  if (cookie) expect(await (await call('GET', '/me', undefined, { cookie })).json()).toMatchObject(me)
  if (events) {
    const { items } = await (await call('GET', '/security-events', undefined, { cookie })).json()
    expect(items).toMatchObject(events)
  }
  if (readOnlyToken) {
    const headers = { authorization: `Bearer ${readOnlyToken}` }
    expect((await call('GET', '/me', undefined, headers)).status).toBe(200)
    expect((await call('PATCH', '/me', { name: 'Renamed' }, headers)).status).toBe(403)
  }
  if (passkey) {
    const options = await (await call('POST', '/passkeys/login/options')).json()
    const credential = testAuthenticator(APP_URL, passkey).get(options)
    expect(await (await call('POST', '/passkeys/login', { credential })).json()).toMatchObject(me)
  }
  if (!codes) return
  for (const isRecovery of [false, true]) {
    const first = await call('POST', '/login', codes.login)
    expect(await first.json()).toMatchObject({ error_code: 'SECOND_STEP' })
    const pending = first.headers.getSetCookie().map((line) => line.split(';')[0])
    const code = isRecovery ? codes.recoveryCode : new TOTP({ secret: codes.secret }).generate()
    const second = await call('POST', '/two-factor/login', { code }, { cookie: pending.join('; ') })
    expect(await second.json()).toMatchObject({ email: codes.login.email })
  }
}

async function expectWhole(name: string, settings: Settings, answers = answersOf(name)): Promise<void> {
  const { login, token, replies, waitingMail, secretKey } = answers
  const smtp = await startSmtp()
  onTestFinished(smtp.stop)
  const instance = await app.start({
    ...(secretKey && { SECRET_KEY: secretKey }),
    ...settings,
    SMTP_URL: smtp.url,
    APP_URL,
  })
  const headers = { authorization: `Bearer ${token}` }
  const call = (method, path, body?) => send(instance, method, path, body, headers)

  // First, since a sign-in on a new device sends mail too.
  if (waitingMail) await until(() => expect(smtp.received).toMatchObject([waitingMail]))
  await expectWaysIn(instance, answers)
  expect((await send(instance, 'POST', '/api/accounts/login', login)).status).toBe(200)
  for (const [path, reply] of Object.entries(replies)) {
    expect(await (await call('GET', path)).json(), path).toMatchObject(reply)
  }
  for (const { id, sha256 } of replies['/api/files'].items) {
    const bytes = await (await call('GET', `/api/files/${id}/content`)).arrayBuffer()
    expect(createHash('sha256').update(Buffer.from(bytes)).digest('hex')).toBe(sha256)
  }

  for (const { id, title } of replies['/api/tasks'].items) {
    for (const q of [title.toUpperCase(), title.slice(1, 4), title.slice(0, 1)]) {
      const { items } = await (await call('GET', `/api/tasks?${new URLSearchParams({ q })}`)).json()
      expect(
        items.map((task) => task.id),
        q,
      ).toEqual([id])
    }
  }
  expect(instance.output).not.toContain('reads every row')

  const live = new WebSocket(`${instance.url}/api/live`, { headers })
  onTestFinished(() => live.terminate())
  const results = []
  live.on('open', () => live.send(JSON.stringify({ type: 'watch', id: 'a', url: '/api/tasks' })))
  live.on('message', (text) => results.push(JSON.parse(String(text)).body))
  await until(() => expect(results).toMatchObject([replies['/api/tasks']]))

  // The newest task had been deleted, and its id is not given again.
  const added = await (await call('POST', '/api/tasks', { title: 'New' })).json()
  expect(added.id).toBe(replies['/api/tasks'].items[0].id + 2)
  await until(() => expect(results.at(-1).items[0]).toEqual(added))

  const { items, seq } = replies['/api/chat/rooms/general/messages']
  const socket = new WebSocket(`${instance.url}/api/chat/rooms/general/socket?after=0`, { headers })
  onTestFinished(() => socket.terminate())
  const frames = []
  socket.on('message', (text) => frames.push(JSON.parse(String(text))))
  const ofType = (wanted) => frames.filter(({ type }) => type === wanted)
  await until(() => expect(ofType('event')).toMatchObject(items))
  for (const id of [items[0].id, 'new'])
    socket.send(JSON.stringify({ type: 'publish', id, data: { text: 'Again' } }))
  await until(() => expect(ofType('ack')).toMatchObject([{ seq: 1 }, { seq: seq + 1 }]))
}

const withPostgres = test.runIf(hasPostgres('the tests of released data on PostgreSQL'))

/** The settings for a copy of the data, with only the migrations that it had. */
const storesOf = {
  sqlite: async (name: string) => ({ DATA_DIR: await dataOf(name) }),
  async postgres(name: string) {
    const [DATA_DIR, DATABASE_URL] = [await dataOf(name), await emptyPostgres()]
    const [from, to] = [await openDatabase(join(DATA_DIR, 'app.db')), await openDatabase(DATABASE_URL)]
    const statuses = await migrationStatus(from, migrations)
    await copyDatabase(
      from,
      to,
      migrations.filter((_, at) => statuses[at].state === 'applied'),
    )
    await Promise.all([from.destroy(), to.destroy()])
    return { DATA_DIR, DATABASE_URL }
  },
}

/** Every column and trigger, with its table. */
const shape = perEngine({
  sqlite: sql`select tbl_name, name from sqlite_master
    union select t.name, c.name from sqlite_master t, pragma_table_info(t.name) c where t.type = 'table' order by 1, 2`,
  postgres: sql`select table_name, column_name from information_schema.columns where table_schema = current_schema()
    union select event_object_table, trigger_name from information_schema.triggers where trigger_schema = current_schema() order by 1, 2`,
})

describe.each(readdirSync(fixtures))('the data of %s', (name) => {
  test('opens whole, and takes more', async () => expectWhole(name, { DATA_DIR: await dataOf(name) }))

  const BACKUP_TO = join(fixtures, name, 'backups')
  if (existsSync(BACKUP_TO)) {
    test('is restored from its backup', async () => {
      const DATA_DIR = scratchFolder()
      await app.operate(['backups', 'restore'], { DATA_DIR, BACKUP_TO })
      await expectWhole(name, { DATA_DIR })
    })
  }

  withPostgres('copies to PostgreSQL', async () => {
    const [DATA_DIR, DATABASE_URL] = [await dataOf(name), await emptyPostgres()]
    await app.firesteel(['db', 'copy', DATABASE_URL], { DATA_DIR })
    await expectWhole(name, { DATA_DIR, DATABASE_URL })
  })

  withPostgres('opens whole from a PostgreSQL that has only the app’s migrations of its day', async () =>
    expectWhole(name, await storesOf.postgres(name)),
  )
})

describe.each(['sqlite', 'postgres'])('on %s', (engine) => {
  const onEngine = engine === 'sqlite' ? test : withPostgres

  onEngine(
    'the first SECRET_KEY encrypts released authenticator secrets, and every way in still works',
    async () => {
      const name = 'format-3-ways-in'
      const settings = { ...(await storesOf[engine](name)), SECRET_KEY: 'k'.repeat(32) }
      const stored = () =>
        withDatabase(settings, (db) => db.selectFrom('authenticatorApps').select('secret').execute())
      const { secret } = answersOf(name).codes
      expect(await stored()).toEqual([{ secret }])
      await expectWhole(name, settings)
      expect(await stored()).toEqual([{ secret: expect.not.stringContaining(secret) }])
    },
  )

  onEngine(
    'a rollback of format 4 leaves the tables of format 3, and no token that could then write',
    async () => {
      const name = 'format-3-ways-in'
      const [before, settings] = [await storesOf[engine](name), await storesOf[engine](name)]
      const shapeOf = (stores) =>
        withDatabase(stores, (db) => sql`${shape}`.execute(db).then(({ rows }) => rows))
      const { cookie } = answersOf(name)
      const instance = await app.start(settings)
      const json = { name: 'reader', readOnly: true }
      expect((await send(instance, 'POST', '/api/accounts/tokens', json, { cookie })).status).toBe(201)
      await instance.stop()
      expect(await shapeOf(settings)).not.toEqual(await shapeOf(before))

      expect(await app.operate(['db', 'rollback'], settings)).toContain(
        'Rolled back add-account-security-records ',
      )
      expect(await shapeOf(settings)).toEqual(await shapeOf(before))
      // Its list of tokens is as it was before the one that only reads.
      await expectWhole(name, settings, { ...answersOf(name), waitingMail: undefined })
    },
  )
})
