import { expect, test } from 'vitest'
import { scaffoldApp } from './support/apps.ts'
import { filesOf } from './support/folders.ts'

const traces = {
  tasks: /\/api\/tasks|\btasks\/|['"`]\/tasks\b|TaskTables/,
  files: /\/api\/files|features\/files|['"`]\/files\b|FileTables|FILE_QUOTA/,
  chat: /\bchat\b/i,
}

test.each(['none', 'tasks', 'files', 'chat', 'tasks,files', 'tasks,chat', 'files,chat', 'tasks,files,chat'])(
  'an app with %s passes check, test and build, and has no trace of the rest',
  async (features) => {
    const app = await scaffoldApp('--features', features)
    const paths = filesOf(app.folder)
    for (const [name, trace] of Object.entries(traces)) {
      const own = paths.filter((path) => path.includes(`/${name}/`) || path === `e2e/${name}.spec.ts`)
      expect(own.length > 0).toBe(features.includes(name))
      if (features.includes(name)) continue
      const lines = paths
        .filter((path) => !path.endsWith('.tgz'))
        .flatMap((path) =>
          app
            .read(path)
            .split('\n')
            .map((line) => `${path}: ${line}`),
        )
      expect.soft(lines.filter((line) => trace.test(line))).toEqual([])
    }
    await app.run('check')
    await app.exec('node_modules/.bin/biome', ['check', '--error-on-warnings'])
    expect(await app.unitTests()).toBeGreaterThan(5)
    await app.run('build')
  },
)
