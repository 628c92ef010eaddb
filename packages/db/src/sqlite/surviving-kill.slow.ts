import { sql } from 'kysely'
import { expect, test } from 'vitest'
import { buildApp } from '../../test/child-app.ts'
import { sqlite } from '../../test/engines.ts'
import { emails } from '../../test/schema.ts'

test('kill -9 of two processes under concurrent writes loses nothing acknowledged', {
  timeout: 180_000,
}, async () => {
  const start = await buildApp('write-server.ts')
  const url = await sqlite.create()
  const acknowledged: string[] = []
  const refusals: number[] = []
  let next = 0
  for (let round = 0; round < 6; round++) {
    const apps = await Promise.all([start(url), start(url)])
    const killAt = acknowledged.length + 200 + round * 37
    const write = async (kind: string, target: string): Promise<void> => {
      while (refusals.length === 0) {
        const name = `${kind}-${next++}`
        const answer = await fetch(`${target}/${kind}/${name}`, { method: 'POST' }).catch(() => undefined)
        if (!answer) return
        if (answer.ok) acknowledged.push(name)
        else refusals.push(answer.status)
        if (acknowledged.length >= killAt) for (const app of apps) void app.kill()
        await answer.arrayBuffer().catch(() => {})
      }
    }
    await Promise.all(
      apps.flatMap((app) => Array.from({ length: 24 }, (_, n) => write(n % 2 ? 'pair' : 'single', app.url))),
    )
    expect([refusals, acknowledged.length >= killAt]).toEqual([[], true])
    await Promise.all(apps.map((app) => app.kill()))
  }

  const db = await sqlite.open({ url })
  const stored = new Set(await emails(db))
  expect(acknowledged.filter((name) => !stored.has(name))).toEqual([])
  const notes = await db.selectFrom('notes').select('title').execute()
  expect(notes.map(({ title }) => title).sort()).toEqual(
    [...stored].filter((name) => name.startsWith('pair')).sort(),
  )
  expect((await sql`pragma integrity_check`.execute(db)).rows).toEqual([{ integrity_check: 'ok' }])
})
