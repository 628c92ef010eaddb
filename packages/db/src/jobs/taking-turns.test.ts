import { sql } from 'kysely'
import { expect, onTestFinished, test } from 'vitest'
import { describeEngines, describePostgres, gate, postgres } from '../../test/engines.ts'
import { defineJob, listJobs, migrate, runDueJobs, startWorker } from '../index.ts'

/** Queues a job for each letter. Those of the capitals run until `end` is called with their place in `started`. */
async function queued(db, letters: string) {
  const [started, ends] = [[], []]
  const kinds = [...new Set(letters)].map((name) =>
    defineJob({
      name,
      run() {
        const { opened, open } = gate()
        started.push(name)
        ends.push(open)
        return name < 'a' && opened
      },
    }),
  )
  for (const letter of letters) await kinds.find(({ name }) => name === letter).enqueue(db, undefined)
  function start(options) {
    const worker = startWorker(db, kinds, undefined, { pollInterval: 600_000, ...options })
    onTestFinished(() => Promise.all([worker.stop(), ...ends.map((end) => end())]))
  }
  return { kinds, start, started: () => started.join(''), end: (at: number) => ends[at]() }
}

const patient = { timeout: 10_000 }

describeEngines('kinds of job', ({ open, create }) => {
  test('take turns, whichever has the older jobs', async () => {
    const { start, started, end } = await queued(await open(), 'AAAAABBBCC')
    start({ concurrency: 3 })
    await expect.poll(started).toBe('ABC')
    end(1)
    await expect.poll(started).toBe('ABCB')
    end(2)
    await expect.poll(started).toBe('ABCBC')
  })

  test('may each use every place, and get one more when slow jobs hold them all', async () => {
    const db = await open()
    const { kinds, start, started } = await queued(db, 'AAAAABc')
    await sql`delete from firesteel_jobs where name <> 'A'`.execute(db)
    start()
    await expect.poll(started).toBe('AAAA')
    for (const kind of [1, 1, 2, 2]) await kinds[kind].enqueue(db, undefined)
    await expect.poll(started, patient).toBe('AAAABcc')
    const waiting = async () => (await listJobs(db, { state: 'waiting' })).items.map(({ name }) => name)
    expect(await waiting()).toEqual(['A', 'B'])
  })

  test('run in order and never overlap with a concurrency of 1', async () => {
    const { start, started, end } = await queued(await open(), 'Abbcb')
    const seen = []
    // The warning comes after the job has become slow.
    start({ concurrency: 1, warnAfter: 1200, log: { warn: () => seen.push(started()) } })
    await expect.poll(() => seen, patient).toEqual(['A'])
    end(0)
    await expect.poll(started).toBe('Abbcb')
  })

  test('run in order under runDueJobs', async () => {
    const db = await open()
    const { kinds, started } = await queued(db, 'aaaaaba')
    await runDueJobs(db, kinds, undefined)
    expect(started()).toBe('aaaaaba')
  })

  test('are found by an index, which a database from before gets at its next start', async () => {
    const db = await open({ url: await create() })
    const drop = () => sql`drop index firesteel_jobs_by_name`.execute(db)
    await migrate(db, [])
    await drop()
    const { kinds } = await queued(db, 'ab')
    expect(await runDueJobs(db, kinds, undefined)).toBe(2)
    await migrate(db, [])
    await expect(drop()).resolves.toBeDefined()
  })
})

describePostgres('on PostgreSQL', () => {
  test('a kind whose job is locked leaves its place to another', async () => {
    const db = await postgres.open()
    const { start, started } = await queued(db, 'ab')
    await db.transaction().execute(async (trx) => {
      await sql`select from firesteel_jobs where name = 'a' for update`.execute(trx)
      start({ concurrency: 1 })
      await expect.poll(started).toBe('b')
    })
  })
})
