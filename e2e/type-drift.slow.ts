import { expect, test } from 'vitest'
import { scaffoldApp } from './support/apps.ts'
import { filesOf } from './support/folders.ts'

test('renaming a field on the server fails the check in the page that uses it, and nowhere on the server', async () => {
  const app = await scaffoldApp('--features', 'tasks')
  const onServer = (path) => /^src\/features\/tasks\/.*\.ts$/.test(path) && app.read(path).includes('dueOn')
  for (const path of filesOf(app.folder).filter(onServer))
    app.edit(path, (text) => text.replaceAll('dueOn', 'dueAt'))

  const { code, output } = await app.attempt('check')
  expect(code).not.toBe(0)
  expect(output).toMatch(/src\/features\/tasks\/[\w-]+\.tsx.*error TS\d+: .*'dueOn'/)
  expect(output).not.toMatch(/^src\/\S+\.ts\b.*error/m)
})
