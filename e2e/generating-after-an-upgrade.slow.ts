import { join } from 'node:path'
import { expect, test } from 'vitest'
import { App, installedApp } from './support/apps.ts'
import { linkTree, scratch } from './support/folders.ts'
import { generatorBin } from './support/release.ts'
import { RELEASES, releasedGenerator } from './support/released-app.ts'
import { commit } from './support/repository.ts'

/** An app of the second release, which generates `before`, takes the new code, and then generates `after`. */
async function generatedAround(before: string[], after: string[]): Promise<App> {
  const app = new App(scratch())
  async function generate(commands: string[]) {
    for (const command of commands)
      expect(await app.firesteel('generate', ...command.split(' '))).not.toContain('yourself')
  }
  await app.exec('node', [await releasedGenerator(RELEASES.second), '.', '--no-install'])
  await app.exec('node', [await generatorBin(), '--upgrade', '--no-install'])
  linkTree(join((await installedApp()).folder, 'node_modules'), join(app.folder, 'node_modules'))
  await generate(before)
  await commit(app.folder)
  await app.exec('node', [await generatorBin(), '--upgrade', '--code', '--no-install'])
  await generate(after)
  await app.run('check')
  await app.firesteel('db', 'seed')
  return app
}

test('an app that lists everyone goes on doing so, and its older resources take fields', async () => {
  const app = await generatedAround(
    ['resource note title:string by:ref=user? cover:file?', 'field note size:int?'],
    ['resource book title:string by:ref=user cover:file', 'field note book:ref? sharer:ref=user:cascade'],
  )
  expect(app.read('src/features/users/access.ts')).not.toContain('knownUsers')
  expect(await app.unitTests(['notes', 'books'])).toBeGreaterThan(15)
})

test('an app that had no list of people gets the narrow one, in its older pages too', async () => {
  const app = await generatedAround(
    ['resource post title:string --scope public'],
    ['field post editor:ref=user?'],
  )
  expect(app.read('src/features/posts/queries.ts')).toContain('editorId: knownUsers(')
  expect(await app.unitTests(['posts'])).toBeGreaterThan(5)
  expect(await app.browserTests(['posts', '--grep=adds a post'], { E2E_TARGET: 'production' })).toBe(1)
})
