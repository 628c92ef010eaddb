import { sql } from 'kysely'
import type { Watcher } from '../client.ts'
import { addIssues, insert, OWNER, STRANGER, STRANGERS_TEAM, TEAM } from '../rows.ts'
import type { Scenario, Stage } from '../scenario.ts'
import { HAY, NEAR_MISS, shuffledTitle } from './texts.ts'

const has = ({ results }: Watcher, text: string): boolean => results.get('0')?.includes(text) ?? false

/** The team's members open these lists, one after another. */
async function openLists(stage: Stage, members: number, urls: string[], headers = {}): Promise<Watcher[]> {
  const watchers: Watcher[] = []
  for (let member = 0; member < members; member++) {
    const watcher = await stage.client(OWNER + member).watch(urls, headers)
    if (!(await stage.eventually(() => watcher.results.size === urls.length, 1)))
      throw new Error('A list did not load.')
    watchers.push(watcher)
  }
  return watchers
}

export const longIssues: Scenario = {
  name: 'watchers',
  title: '40 members watch 50 issues of 36,000 characters, and one is edited',
  members: 40,
  prepare(db) {
    const line = '12:00:00 GET /api/orders?customer=1042 → 500 after 30 ms: the pool is exhausted\n'
    return addIssues(db, 50, { body: ''.padEnd(36_000, line) })
  },
  async run(stage) {
    const watchers = await openLists(stage, 40, [`${TEAM}/issues`])
    await stage.client(OWNER).call('PATCH', `${TEAM}/issues/51`, { title: 'Edited' })
    const told = (): number => watchers.filter((watcher) => has(watcher, '"Edited"')).length
    await stage.eventually(() => told() === 40, 100)
    return { told: told() }
  },
  expected: { told: 40 },
}

export const syncing: Scenario = {
  name: 'sync',
  title: 'A signed-out socket watches 100 searches of 20,000 rows, and syncs each second',
  prepare: (db, { isFull }) =>
    insert(db, 'articles', isFull ? 20_000 : 5000, { userId: OWNER, title: shuffledTitle, body: HAY }),
  async run(stage) {
    const urls = Array.from(
      { length: 100 },
      (_, at) => `/api/articles?q=${at % 2 ? NEAR_MISS : 'zq'}&sort=title`,
    )
    const { socket } = await stage.client(0).watch(urls)
    let syncs = 0
    // The timer also ends it, since a read may never be answered while it goes on.
    const timer = setInterval(() => {
      if (++syncs < (stage.isFull ? 8 : 40)) socket.send(JSON.stringify({ type: 'sync', id: `${syncs}` }))
      else socket.terminate()
    }, 1000)
    stage.cleanUps.push(() => clearInterval(timer))
    const warnings = () => stage.server.log.filter(({ msg }) => `${msg}`.includes('server time'))
    const statuses = new Set<number>()
    await stage.eventually(async () => {
      statuses.add(await stage.readAsBystander())
      return socket.readyState !== socket.OPEN || (!stage.isFull && warnings().length > 0)
    }, 100)
    return {
      bystander: [...statuses],
      warnings: warnings().map(({ level, client, route }) => ({
        isWarning: level === 40,
        namesClient: `${client}`.includes('127.1.0.0'),
        namesRoute: `${route}`.includes('/api/articles'),
      })),
    }
  },
  expected: { bystander: [200], warnings: [{ isWarning: true, namesClient: true, namesRoute: true }] },
}

export const strangers: Scenario = {
  name: 'stranger',
  title: '500 members watch two lists, and a stranger signs up, is renamed and uploads',
  members: 500,
  async prepare(db) {
    await addIssues(db, 50, { assigneeId: sql`${sql.lit(OWNER)} + i` })
    await insert(db, 'articles', 50, { userId: OWNER, title: 'Article' })
  },
  async run(stage) {
    const noted = { 'x-note-runs': 'yes' }
    const lists = [`${TEAM}/issues`, '/api/articles']
    await openLists(stage, stage.isFull ? 500 : 10, lists, noted)
    const stranger = stage.client(STRANGER)
    const labels = `${STRANGERS_TEAM}/labels`
    const witness = await stranger.watch([labels], noted)
    const runsOf = (path: string): number => stage.server.log.filter(({ ran }) => ran === path).length

    /** A later change has been through the same queue and log by the time that the runs are counted. */
    async function settle(name: string): Promise<number[]> {
      await stranger.call('POST', labels, { name })
      await stage.eventually(() => has(witness, `"${name}"`))
      await stranger.call('GET', `/api/${name}`)
      await stage.eventually(() => stage.server.log.some(({ path }) => path === `/api/${name}`))
      return lists.map(runsOf)
    }

    const upload = new FormData()
    upload.append('files', new Blob(['Hello']), 'hello.txt')
    const account = { email: 'new@example.com', name: 'New', password: 'a long password' }
    const acts = {
      signUp: () => stage.client(0).call('POST', '/api/accounts/register', account),
      rename: () => stranger.call('PATCH', '/api/accounts/me', { name: 'Renamed' }),
      upload: () => stranger.call('POST', '/api/files', upload),
    }
    let before = await settle('start')
    const outcome: Record<string, unknown> = { areRunsNoted: before.every((runs) => runs > 0) }
    for (const [name, act] of Object.entries(acts)) {
      const { status } = await act()
      const after = await settle(name)
      outcome[name] = { status, reruns: after.map((runs, at) => runs - Number(before[at])) }
      before = after
    }
    return outcome
  },
  expected: {
    areRunsNoted: true,
    signUp: { status: 201, reruns: [0, 0] },
    rename: { status: 200, reruns: [0, 0] },
    upload: { status: 201, reruns: [0, 0] },
  },
}
