import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { featureNames } from '../packages/cli/src/template/features.ts'
import { hasPostgres, startPostgres } from '../packages/db/test/postgres-server.ts'
import { App } from './support/apps.ts'
import { checkout, scratch } from './support/folders.ts'
import { mailServerForSpecs } from './support/mail-server.ts'
import { run } from './support/processes.ts'
import { generate, installSettings } from './support/release.ts'
import { visit } from './support/visitor.ts'

test.runIf(hasPostgres("the app's tests on PostgreSQL"))(
  'an app made with every feature and --database postgres passes its tests there, and runs there without SQLite',
  async () => {
    const postgres = await startPostgres()
    onTestFinished(() => postgres.stop())
    const cwd = scratch()
    const made = await generate(
      ['app', '--database', 'postgres', '--features', featureNames.join(), '--no-git'],
      {
        cwd,
        env: await installSettings(),
      },
    )
    expect(made).toMatchObject({ code: 0 })
    const app = new App(join(cwd, 'app'))
    app.edit('.env', (text) => text.replace(/^DATABASE_URL=postgres.*/m, `DATABASE_URL=${postgres.url}`))

    await app.run('check')
    expect(await app.unitTests([], { TEST_DATABASE_URL: postgres.url })).toBeGreaterThan(20)
    const { smtp, env } = await mailServerForSpecs()
    expect(
      await app.browserTests([], { ...env, E2E_DATABASE_URL: postgres.url, E2E_TARGET: 'production' }),
    ).toBeGreaterThan(4)
    expect(smtp.received.map(({ subject }) => subject)).toContain('Reset your password')

    await app.run('build')
    await app.exec('npm', ['prune', '--omit=dev', '--omit=optional', '--no-audit'])
    expect(() => app.read('node_modules/better-sqlite3/package.json')).toThrow('ENOENT')
    const server = await app.serve('start')
    const call = await visit(server.url, 'register')
    expect((await call('/api/tasks', { title: 'Stored in PostgreSQL' })).status).toBe(201)
    expect(server.output).toContain('data in postgres')
  },
)

// `npm test` has them on SQLite. Those directly in `test/` run on both engines by themselves.
test.runIf(hasPostgres("the packages' tests on PostgreSQL"))(
  'the tests of accounts and files that start the template pass on PostgreSQL',
  async () => {
    const postgres = await startPostgres()
    onTestFinished(() => postgres.stop())
    const files = ['packages/accounts/test', 'packages/files/test'].flatMap((folder) =>
      readdirSync(join(checkout, folder), { recursive: true, encoding: 'utf8' })
        .filter((path) => /[\\/].*\.test\.ts$/.test(path))
        .map((path) => join(folder, path)),
    )
    const printed = await run(
      process.execPath,
      ['node_modules/vitest/vitest.mjs', 'run', '--maxWorkers=2', ...files],
      {
        cwd: checkout,
        env: { TEST_DATABASE_URL: postgres.url, NO_COLOR: '1' },
      },
    )
    expect(Number(/Tests +(\d+) passed \(\1\)/.exec(printed)?.[1])).toBeGreaterThan(45)
  },
)
