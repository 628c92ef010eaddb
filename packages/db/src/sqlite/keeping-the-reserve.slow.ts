import { join } from 'node:path'
import { before, json, router } from 'firesteel'
import { expect, test } from 'vitest'
import { z } from 'zod'
import { postJson, start } from '../../../core/test/serve.ts'
import { MIB, smallDisk } from '../../../core/test/small-disk.ts'
import { sqlite } from '../../test/engines.ts'
import { addNotes } from '../../test/many-notes.ts'
import { migrations } from '../../test/schema.ts'
import { migrate } from '../index.ts'

test('rows stop at the reserve, and one client cannot use it up by small ones', async (context) => {
  const { folder, free } = smallDisk(context, 48)
  const db = await sqlite.open({ url: join(folder, 'app.db') })
  await migrate(db, migrations)
  const app = router()
    .use(before((request) => void Object.assign(request, { account: request.queryString })))
    .post('/', { size: json(z.number()) }, ({ size }) => addNotes(db, 1, { title: 'x'.repeat(size) }))
  const { fetch } = await start(app)
  const add = async (account, size) => (await fetch(`/?${account}`, postJson(size))).status
  const fill = async (size, together) => {
    for (;;) {
      const statuses = await Promise.all(Array.from({ length: together }, () => add('greedy', size)))
      if (statuses.some((status) => status !== 200)) return statuses.find((status) => status !== 200)
    }
  }

  expect(await fill(100_000, 50)).toBe(507)
  expect(await fill(100_000, 1)).toBe(507)
  expect(free()).toBeGreaterThan(6 * MIB)
  await db.deleteFrom('notes').where('id', '<=', 20).execute()
  expect(await add('greedy', 100_000)).toBe(200)

  expect(await fill(8000, 20)).toBe(507)
  expect(free()).toBeGreaterThan(MIB)
  expect(await add('other', 300)).toBe(200)
  expect(await db.deleteFrom('notes').where('id', '=', 30).execute()).toMatchObject([{ numDeletedRows: 1n }])
})
