import { createLogger, roomHub } from 'firesteel'
import { testClient } from 'firesteel/testing'
import { CompiledQuery, type Kysely, sql } from 'kysely'
import { expect, onTestFinished, test } from 'vitest'
import { databaseRoomLog, dropSearchIndex, openDatabase } from '../../packages/db/src/index.ts'
import { hasPostgres } from '../../packages/db/test/postgres-server.ts'
import { createApp } from '../../template/src/app.ts'
import { readConfig } from '../../template/src/config.ts'
import { features } from '../../template/src/features.ts'
import { openServices } from '../../template/src/services.ts'
import { scratchFolder } from './support/built-app.ts'
import { fillLists } from './support/long-lists.ts'
import { emptyPostgres } from './support/servers.ts'

const rows = 20_000
/** A few pages' worth, where a scan would read at least `rows`. */
const mostRowsRead = 1000

/** Each list, and the filters that SQLite's index for it must take. */
const lists = {
  '/api/tasks?limit=50': 'userId=?',
  '/api/tasks?done=false': 'userId=? AND done=?',
  '/api/tasks?done=true': 'userId=? AND done=?',
  '/api/tasks?tag=rare': 'userId=? AND tag=?',
  '/api/tasks?tag=common': 'userId=? AND tag=?',
  '/api/tasks?tag=common&done=false': 'userId=? AND tag=? AND done=?',
  '/api/files?limit=50': 'userId=?',
  '/api/accounts/tokens?': 'userId=? AND kind=?',
  '/api/chat/rooms?limit=50': '',
  '/api/chat/rooms/room-1/messages?limit=50': 'room=? AND seq<?',
}

/** Texts to search for, and how many tasks have each. Only other accounts have a "Task 34567". */
const searches = {
  'q=nothing': 0,
  'q=Task+nothing': 0,
  'q=zq': 0,
  'q=猫': 0,
  'q=34567': 0,
  'q=k+1999': 11,
  'q=k+1999&done=true': 11,
  'q=k+1999&tag=common': 11,
}

/** The app with long lists, and a way to learn which queries one page of a list makes. */
async function startApp(settings: Record<string, string>) {
  const log = createLogger({ level: 'error' })
  const config = readConfig({ DATA_DIR: scratchFolder(), RATE_LIMITS: 'off', ...settings })
  const services = await openServices(config, log, features)
  const queries: CompiledQuery[] = []
  const db = await openDatabase(config.DATABASE_URL, { log: ({ query }) => void queries.push(query) })
  const rooms = roomHub({ log: databaseRoomLog(db) })
  const api = await testClient(createApp({ ...services, db, rooms }), { log })
  onTestFinished(async () => {
    for (const close of [() => api.close(), () => rooms.close(), () => db.destroy(), services.close])
      await close()
  })
  const json = { email: 'first@example.com', name: 'First', password: 'a long password' }
  await fillLists(db, (await api.post('/api/accounts/register', { json }).orThrow()).id, rows)
  await api.post('/api/accounts/tokens', { json: { name: 'script' } }).orThrow()

  async function read(path: string, count?: number) {
    queries.length = 0
    const page = await (await api.fetch(path)).json()
    if (count === undefined) expect(page.items?.length, path).toBeGreaterThan(0)
    else expect(page.items, path).toHaveLength(count)
    return { path, page, queries: queries.filter((query) => /^\s*(?:select|with)/.test(query.sql)) }
  }

  /** The first page, and the second if there is one. */
  async function pagesOf(list: string) {
    const first = await read(list)
    const { nextCursor, nextBefore } = first.page
    const next = nextCursor ? `cursor=${nextCursor}` : nextBefore && `before=${nextBefore}`
    return next ? [first, await read(`${list}&${next}`)] : [first]
  }
  return { db, pagesOf, read }
}

async function explain(db: Kysely<unknown>, how: string, queries: CompiledQuery[]) {
  const plans = queries.map((query) =>
    db.executeQuery(CompiledQuery.raw(`explain ${how} ${query.sql}`, [...query.parameters])),
  )
  return (await Promise.all(plans)).flatMap((plan) => plan.rows)
}

/** Leaves out the reading and sorting of a subquery's result. The subquery's own steps stay. */
function stepsOnTables(plan): string[] {
  const results = plan.flatMap(({ detail }) => /^CO-ROUTINE (.*)/.exec(detail)?.[1] ?? [])
  const readsTable = ({ detail }) => /^(?:SCAN|SEARCH) /.test(detail) && !results.includes(detail.slice(5))
  const sortsTable = ({ detail, parent }) =>
    /TEMP B-TREE/.test(detail) && plan.some((step) => step.parent === parent && readsTable(step))
  return plan.filter((step) => readsTable(step) || sortsTable(step)).map(({ detail }) => detail)
}

test('on SQLite, every list reads an index in its own order', async () => {
  const { db, pagesOf, read } = await startApp({})
  async function faultsOf(list: string): Promise<string[]> {
    const faults = []
    for (const [at, { path, queries }] of (await pagesOf(list)).entries()) {
      const steps = (await explain(db, 'query plan', queries)).map(({ detail }) => detail)
      const fromStart = (step: string) => at === 0 && lists[list] === '' && step.includes('USING INDEX')
      // `given` is the list of keys in a parameter. It is no table, and sorting it costs nothing.
      const own = queries.filter((query) => !query.sql.includes(' as given'))
      const plans = await Promise.all(own.map((query) => explain(db, 'query plan', [query])))
      const slow = plans
        .flatMap(stepsOnTables)
        .filter((step) => /^SCAN|TEMP B-TREE|AUTOMATIC/.test(step) && !fromStart(step))
      const wanted =
        at === 0 || lists[list].endsWith('<?')
          ? lists[list]
          : `${lists[list]}${lists[list] ? ' AND id<?' : 'name>?'}`
      if (slow.length > 0 || (wanted && !steps.some((step) => step.endsWith(`(${wanted})`))))
        faults.push(`${path}: ${steps.join('; ')}`)
    }
    return faults
  }
  for (const list of Object.keys(lists)) expect(await faultsOf(list)).toEqual([])

  // The index gives ids. The list then reads those rows, or none, which SQLite knows without a plan.
  for (const [search, count] of Object.entries(searches)) {
    const { queries } = await read(`/api/tasks?${search}`, count)
    const steps = (await explain(db, 'query plan', queries)).map(({ detail }) => detail).join('\n')
    expect(steps, search).toMatch(/firesteel_search_tasks\w+ VIRTUAL TABLE INDEX \d+:M/)
    if (count === 0) expect(queries.at(-1).sql, search).toContain('(1 = 0)')
    else expect(steps, search).toMatch(/SEARCH .*id=\?\)\nLIST SUBQUERY/)
  }

  await sql`drop index tasks_by_state`.execute(db)
  expect(await faultsOf('/api/tasks?done=false')).toHaveLength(2)
})

function rowsRead(node): number {
  const own = /Scan/.test(node['Node Type'])
    ? (node['Actual Rows'] + (node['Rows Removed by Filter'] ?? 0)) * node['Actual Loops']
    : 0
  return (node.Plans ?? []).reduce((sum, child) => sum + rowsRead(child), own)
}

test.skipIf(!hasPostgres('the query plans of PostgreSQL'))(
  'on PostgreSQL, no list reads many more rows than it gives',
  async () => {
    const { db, pagesOf, read } = await startApp({ DATABASE_URL: await emptyPostgres() })
    await sql`analyze`.execute(db)
    async function faultsOf(list: string, found?: number): Promise<string[]> {
      const faults = []
      for (const { path, queries } of found === undefined ? await pagesOf(list) : [await read(list, found)]) {
        const plans = (await explain(db, '(analyze, format json)', queries)).map(
          (row) => row['QUERY PLAN'][0].Plan,
        )
        const count = rowsRead({ Plans: plans })
        if (count > 0 && count <= mostRowsRead) continue
        const text = (await explain(db, 'analyze', queries)).map((row) => row['QUERY PLAN']).join('\n')
        faults.push(`${path} read ${count} rows:\n${text}`)
      }
      return faults
    }
    for (const list of Object.keys(lists)) expect.soft(await faultsOf(list)).toEqual([])
    for (const [search, count] of Object.entries({ ...searches, 'q=task': 50 })) {
      expect.soft(await faultsOf(`/api/tasks?${search}`, count)).toEqual([])
    }

    await dropSearchIndex(db, 'tasks')
    expect(await faultsOf('/api/tasks?q=nothing', 0)).not.toEqual([])

    await sql`drop index tasks_by_state`.execute(db)
    expect(await faultsOf('/api/tasks?done=false')).not.toEqual([])
  },
)
