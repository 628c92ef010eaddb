import { once } from 'node:events'
import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { setHost } from 'firesteel/internal'
import { expect, onTestFinished, test, vi } from 'vitest'
import { describePostgres, gate, postgresServer, sqlite } from '../test/engines.ts'
import { addUser, emails, migrations, type Tables } from '../test/schema.ts'
import { loadPg, loadSqlite } from './driver-package.ts'
import { defineJob, describeDatabase, openDatabase, startWorker } from './index.ts'
import { openTestDatabase } from './testing/index.ts'

function scratch(): string {
  const folder = mkdtempSync(join(tmpdir(), 'firesteel open '))
  onTestFinished(() => {
    vi.unstubAllEnvs()
    rmSync(folder, { recursive: true })
  })
  return folder
}

test('every way of naming a SQLite file opens it, making its folder', async () => {
  const file = join(scratch(), 'a', 'b', 'app.db')
  for (const url of [`sqlite:${file}`, `sqlite://${file}`, ` ${file}\n`, pathToFileURL(file).href]) {
    expect(describeDatabase(await sqlite.open({ url }))).toEqual({ engine: 'sqlite', location: file })
  }
})

test('a throwaway SQLite database leaves no file', async () => {
  for (const db of [
    await openDatabase<Tables>('sqlite::memory:'),
    await openTestDatabase<Tables>(migrations, { server: '' }),
  ]) {
    const { location } = describeDatabase(db)
    expect(existsSync(location)).toBe(true)
    await db.destroy()
    expect(existsSync(location)).toBe(false)
  }
})

test('the dev server closes a database and its worker before it reloads', async () => {
  const adopted: (() => unknown)[] = []
  setHost({ serve: () => Promise.reject(new Error('unused')), adopt: (close) => adopted.push(close) })
  onTestFinished(() => setHost(undefined))
  const db = await sqlite.open()
  const [started, stopped] = [gate(), vi.fn()]
  const job = defineJob({
    name: 'wait',
    run(_payload: undefined, _context: unknown, { signal }) {
      started.open()
      return once(signal, 'abort').then(stopped)
    },
  })
  await job.enqueue(db, undefined)
  startWorker(db, [job], undefined)
  await started.opened
  for (const close of adopted) await close()
  expect(stopped).toHaveBeenCalledOnce()
  // Only the last connection to close removes the write-ahead log.
  expect(existsSync(`${describeDatabase(db).location}-wal`)).toBe(false)
  await expect(emails(db)).rejects.toThrow('destroyed')
})

test('a URL that cannot work says why, and never shows its password', async () => {
  const file = join(scratch(), 'notes.txt')
  writeFileSync(file, 'These are only notes. '.repeat(20))
  const cases = [
    ['', 'names no database'],
    ['mysql://me:hunter2@localhost/app', 'not a supported engine'],
    ['"postgres://me:hunter2@localhost/app"', 'names no engine'],
    ['postgres://me:hunter2@[/app', 'malformed'],
    [file, 'file is not a database'],
  ] as const
  for (const [url, reason] of cases) {
    const { message } = await openDatabase(url).catch((error) => error)
    expect(message).toContain(reason)
    expect(message).not.toContain('hunter2')
  }
})

test('a missing, too new or unbuilt driver gets the command that mends it', () => {
  const folder = scratch()
  const from = join(folder, 'main.js')
  vi.stubEnv('npm_config_user_agent', 'pnpm/10.0.0')
  expect(() => loadPg(from)).toThrow('Run: pnpm add pg')
  vi.stubEnv('npm_config_user_agent', '')
  expect(() => loadSqlite(from, 20)).toThrow('Run: npm install better-sqlite3@12')
  const app = scratch()
  const driver = join(app, 'node_modules', 'better-sqlite3')
  mkdirSync(driver, { recursive: true })
  writeFileSync(join(driver, 'package.json'), '{ "version": "13.0.1" }')
  writeFileSync(join(driver, 'index.js'), 'throw new Error("no binding")')
  expect(() => loadSqlite(join(app, 'main.js'), 20)).toThrow(
    /needs Node.js 22.*npm install better-sqlite3@12/,
  )
  expect(() => loadSqlite(join(app, 'main.js'), 24)).toThrow('Run: npm rebuild better-sqlite3')
})

describePostgres('on PostgreSQL', () => {
  test('test databases are apart, and dropped when closed', async () => {
    const { url } = await postgresServer()
    vi.stubEnv('TEST_DATABASE_URL', url)
    scratch()
    const [one, two] = [
      await openTestDatabase<Tables>(migrations),
      await openTestDatabase<Tables>(migrations),
    ]
    await addUser(one, 'a')
    expect([describeDatabase(one).engine, await emails(two)]).toEqual(['postgres', []])
    await Promise.all([one.destroy(), two.destroy(), two.destroy()])
    const server = await openDatabase(url)
    expect(await server.introspection.getTables()).toEqual([])
    await server.destroy()
  })

  test('a refused connection names the server and the reason, without the password', async () => {
    const { url } = await postgresServer()
    const { message } = await openDatabase(`${url.replace('postgres@', 'postgres:hunter2@')}_typo`).catch(
      (error) => error,
    )
    expect(message).toMatch(/127\.0\.0\.1.*"postgres_typo" does not exist/)
    expect(message).not.toContain('hunter2')
  })
})
