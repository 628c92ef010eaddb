import { copyFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { addPostgres, scaffoldApp } from './support/apps.ts'
import { checkout } from './support/folders.ts'
import { mailServerForSpecs } from './support/mail-server.ts'

const commands = [
  'resource project name:string:unique status:enum=planned,active,done --scope team',
  'resource label name:string --scope team',
  'resource issue title:string project:ref labels:refs parent:ref=issue? assignee:ref=user? --scope team',
  'field issue estimate:decimal?',
  'resource tag name:string --scope public',
  'resource drawing picture:file watchers:refs=user tag:ref? notes:text? on:date? done:boolean size:int? --scope team',
  'room standup --scope team',
  'resource memo about:ref=user? --api',
]

test('three commands make a live issue tracker for teams, on both engines', async () => {
  const app = await scaffoldApp('--yes', '--features', 'files')
  const generate = (command: string) => app.firesteel('generate', ...command.split(' '))
  for (const command of [commands[0], commands[6]])
    await expect(generate(command)).rejects.toThrow('firesteel add teams')
  await app.firesteel('add', 'teams', '--no-install')
  for (const command of commands) await generate(command)
  await expect(generate('resource note issue:ref')).rejects.toThrow("a team's rows")
  await expect(generate('resource member name:string --scope team')).rejects.toThrow('already has')
  await expect(generate('resource chore by:ref=user:cascade --scope team')).rejects.toThrow(
    'stay with the team',
  )
  await generate('resource member name:string --api')
  await app.run('check')
  await app.firesteel('db', 'seed')
  copyFileSync(join(checkout, 'e2e/teams/under-strain.ts'), join(app.folder, 'src/under-strain.test.ts'))
  copyFileSync(join(checkout, 'e2e/teams/pages.ts'), join(app.folder, 'e2e/tracker.spec.ts'))

  const url = await addPostgres(app)
  for (const server of url ? ['', url] : ['']) {
    const tests = ['under-strain', 'standup', ...(server ? ['issues'] : ['projects', 'drawings'])]
    expect(await app.unitTests(tests, { TEST_DATABASE_URL: server })).toBeGreaterThan(15)
    const { env } = await mailServerForSpecs()
    const specs = server ? ['tracker'] : ['tracker', 'drawings', 'standup', '--grep-invert=editors']
    const passed = await app.browserTests(specs, {
      ...env,
      E2E_TARGET: 'production',
      E2E_DATABASE_URL: server,
    })
    expect(passed).toBe(server ? 1 : 4)
  }
})
