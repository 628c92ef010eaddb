import { type Kysely, type RawBuilder, sql } from 'kysely'
import { perEngine } from '../../../packages/db/src/index.ts'

/**
 * Gives the account `ownerId` about `rows` of everything that the app lists, among as many of other accounts.
 * The rare kinds of task are the oldest, where a list that lacks an index finds them last.
 */
export async function fillLists(db: Kysely<unknown>, ownerId: number, rows: number): Promise<void> {
  const insert = (count: number, statement: RawBuilder<unknown>) =>
    sql`with recursive n (i) as (select 1 union all select i + 1 from n where i < ${sql.lit(count)}) ${statement}`.execute(
      db,
    )
  const json = (text: RawBuilder<unknown>) =>
    perEngine({ sqlite: text, postgres: sql`cast(${text} as jsonb)` })
  const someone = sql`${sql.lit(ownerId)} + 1 + i % 500`
  // The others' rows are the newest, so that walking the primary key backwards is no short cut.
  const user = sql`case when i <= ${sql.lit(rows)} then ${sql.lit(ownerId)} else ${someone} end`
  const tags = sql`case when i <= 200 then '["rare","common"]' else '["common"]' end`
  const message = sql.lit(
    JSON.stringify({ user: { id: ownerId, name: 'First' }, text: 'Hello', sentAt: new Date(0) }),
  )

  await insert(
    500,
    sql`insert into users (email, name, "passwordHash") select i || '@example.com', '', '' from n`,
  )
  await insert(
    rows,
    sql`insert into credentials ("userId", kind, name, "secretHash") select ${someone}, 'token', '', 'hash' || i from n`,
  )
  await insert(
    2 * rows,
    sql`insert into tasks ("userId", title, done, tags) select ${user}, 'Task ' || i, i > 200, ${json(tags)} from n`,
  )
  await sql`insert into "taskTags" (id, tag, "userId", done) select id, 'common', "userId", done from tasks
    union all select id, 'rare', "userId", done from tasks where id <= 200`.execute(db)
  await insert(
    2 * rows,
    sql`insert into files ("userId", key, name, size, type, sha256, description) select ${user}, 'key' || i, 'a', 1, 'text/plain', '', '' from n`,
  )
  await insert(rows, sql`insert into "chatRooms" (name) select 'room-' || i from n`)
  await insert(
    rows,
    sql`insert into firesteel_rooms (kind, name, head) select 'chat', 'room-' || i, case when i <= 2 then ${sql.lit(rows)} else 0 end from n`,
  )
  await insert(
    rows,
    sql`insert into firesteel_room_events (room, seq, sender, id, stored_at, data)
      select r.id, i, '1', 'id' || i, 0, ${message} from n, firesteel_rooms r where r.head > 0`,
  )
}
