import { fileURLToPath } from 'node:url'
import { migrate, openDatabase } from '@firesteel/db'
import { createTestDatabase } from '@firesteel/db/testing'
import { expect, onTestFinished, test } from 'vitest'
import { migrations } from '../../../template/src/db/migrations.ts'
import { AppNames } from '../src/generate/app-names.ts'
import { Project } from '../src/project/project.ts'

// When one of these fails, add the name to src/generate/packaged-names.ts.

const namesIn = (folder: string) =>
  new AppNames(new Project(fileURLToPath(new URL(`../../../${folder}`, import.meta.url))))
const known = namesIn('template')

test.each(['migration', 'API path', 'schema', 'kind of room'] as const)(
  'each %s of the packages is taken in an app',
  (kind) => {
    const declared = ['accounts', 'files'].flatMap((name) => namesIn(`packages/${name}`).all(kind))
    expect(declared.filter((name) => !known.all(kind).includes(name))).toEqual([])
  },
)

test('each table that a new app has is taken', async () => {
  const database = await createTestDatabase()
  const db = await openDatabase(database.url)
  onTestFinished(() => db.destroy().then(database.drop))
  await migrate(db, migrations)
  const tables = (await db.introspection.getTables())
    .filter(({ name }) => !name.startsWith('firesteel_'))
    .map(({ name }) => name.replace(/_(.)/g, (_, letter) => letter.toUpperCase()))
  expect(tables).toContain('users')
  expect(tables.filter((name) => !known.all('table').includes(name))).toEqual([])
})
