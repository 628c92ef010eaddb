import { readdirSync, readFileSync } from 'node:fs'
import { request } from 'node:http'
import { join } from 'node:path'
import { openDatabase, perEngine } from '@firesteel/db'
import { sql } from 'kysely'
import { describe, expect, onTestFinished, test } from 'vitest'
import { Account } from '../../../../e2e/stores/support/account.ts'
import { scratchFolder, useBuiltApp } from '../../../../e2e/stores/support/built-app.ts'
import { Member } from '../../../../e2e/stores/support/member.ts'
import { emptyPostgres, until } from '../../../../e2e/stores/support/servers.ts'

const app = useBuiltApp()
const ROWS = Number(process.env.ERASED_ROWS ?? 10_000)
const confirmation = { password: 'a long password' }

const filesIn = (folder) =>
  readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name))

/** Gives `leaving` its tasks, tags and messages, with those of `staying` in between. */
async function fill(db, leaving, staying) {
  const numbers = sql`with recursive n (i) as (select 1 union all select i + 1 from n where i < ${sql.lit(ROWS * 1.25)})`
  const user = sql`case when i % 5 = 0 then ${sql.lit(staying.id)} else ${sql.lit(leaving.id)} end`
  const text = sql`case when i % 5 = 0 then 'Kept ' else 'Qzxjv ' end || i`
  const tags = perEngine({ sqlite: sql`'[]'`, postgres: sql`cast('[]' as jsonb)` })
  await sql`${numbers} insert into tasks ("userId", title, done, tags) select ${user}, ${text}, false, ${tags} from n`.execute(
    db,
  )
  await sql`insert into "taskTags" (id, tag, "userId", done) select id, title, "userId", done from tasks`.execute(
    db,
  )
  await sql`insert into firesteel_rooms (kind, name, head) values ('chat', 'long', ${ROWS * 1.25})`.execute(
    db,
  )
  await sql`${numbers} insert into firesteel_room_events (room, seq, sender, id, stored_at, data)
    select (select id from firesteel_rooms where name = 'long'), i, cast(${user} as text), 'id' || i, 0,
      '{"user":{"id":' || ${user} || ',"name":"A"},"text":"' || ${text} || '","sentAt":"2026-01-01T00:00:00.000Z"}' from n`.execute(
    db,
  )
}

describe.each(['sqlite', 'postgres'])('on %s', (engine) => {
  async function start() {
    const DATA_DIR = scratchFolder()
    const DATABASE_URL = engine === 'postgres' ? await emptyPostgres() : `sqlite:${join(DATA_DIR, 'app.db')}`
    const instance = await app.start({ DATA_DIR, DATABASE_URL })
    const db = await openDatabase(DATABASE_URL)
    onTestFinished(() => db.destroy())
    const count = async (rows) => (await sql`select count(*) as n from ${rows}`.execute(db)).rows[0].n
    const jobsLeft = () => count(sql`firesteel_jobs where schedule is null`)
    const erased = () => expect.poll(jobsLeft, { timeout: 300_000, interval: 100 }).toBe(0)
    return { DATA_DIR, instance, db, count, erased }
  }

  test('a large account is signed out at once, and erased in steps that survive kill -9', async () => {
    const { DATA_DIR, instance, db, count, erased } = await start()
    const [leaving, staying] = [
      await Account.register(instance, 'leaving'),
      await Account.register(instance, 'staying'),
    ]
    await fill(db, leaving, staying)
    await leaving.upload(instance, 'Qzxjv.txt', Buffer.from('Qzxjv'))
    // This keeps the erasure from ending before the kill, however fast the machine is.
    await sql`create table pins (task integer references tasks (id))`.execute(db)
    await sql`insert into pins values (${ROWS + 1})`.execute(db)
    const tasksLeft = () => count(sql`tasks where "userId" = ${leaving.id}`)

    const deleting = leaving.send(instance, 'DELETE', '/api/accounts/me', confirmation).catch(() => {})
    await until(async () => expect(await tasksLeft()).toBeLessThan(ROWS))
    expect((await leaving.send(instance, 'GET', '/api/accounts/me')).status).toBe(401)
    await staying.call(instance, 'POST', '/api/tasks', { title: 'Meanwhile' })
    await instance.kill()
    await deleting
    expect(await tasksLeft()).toBeGreaterThan(0)
    await sql`drop table pins`.execute(db)
    // Otherwise a job that had begun would wait out its lease.
    await sql`update firesteel_jobs set run_at = 0 where schedule is null`.execute(db)

    await instance.start()
    const again = await Account.register(instance, 'leaving')
    await erased()
    expect(await again.tasks(instance)).toEqual([])
    expect([await count(sql`users`), await count(sql`tasks`), await count(sql`"taskTags"`)]).toEqual([
      2,
      ROWS / 4 + 1,
      ROWS / 4,
    ])
    expect(await count(sql`firesteel_room_events where data like '%Kept%'`)).toBe(ROWS / 4)
    expect(await count(sql`firesteel_room_events where data like '%Deleted account%'`)).toBe(ROWS)
    expect(await staying.tasks(instance, 'q=meanwhile')).toHaveLength(1)
    // The search index holds three letters at a time, after a 0.
    const traces = filesIn(DATA_DIR).flatMap(
      (path) =>
        readFileSync(path, 'latin1')
          .match(/Qzxjv|0qzx/g)
          ?.map((found) => `${found} in ${path}`) ?? [],
    )
    expect(traces).toEqual([])
  })

  test('an upload and messages that are under way do not stay', async () => {
    const { DATA_DIR, instance, count, erased } = await start()
    const leaving = await Account.register(instance, 'leaving')
    const headers = { cookie: leaving.cookie, 'content-type': 'multipart/form-data; boundary=EDGE' }
    const upload = request(`${instance.url}/api/files`, { method: 'POST', headers }).on('error', () => {})
    onTestFinished(() => void upload.destroy())
    const status = new Promise((resolve) => upload.on('response', (response) => resolve(response.statusCode)))
    upload.write(
      `--EDGE\r\nContent-Disposition: form-data; name="files"; filename="a"\r\n\r\n${'a'.repeat(3e6)}`,
    )
    const stored = () => filesIn(join(DATA_DIR, 'files'))
    await until(() => expect(stored()).toHaveLength(1))
    const member = new Member(leaving, 'busy', instance)
    let said = 0
    const talking = setInterval(() => member.say(`${said++}`, 'Qzxjv'), 1)
    onTestFinished(() => clearInterval(talking))
    await until(() => expect(member.acks.size).toBeGreaterThan(0))

    await leaving.call(instance, 'DELETE', '/api/accounts/me', confirmation)
    expect(await status).toBe(401)
    await erased()
    expect([stored(), await count(sql`firesteel_room_events where data like '%Qzxjv%'`)]).toEqual([[], 0])
  })
})
