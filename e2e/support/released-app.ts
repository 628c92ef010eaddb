import { cpSync, mkdirSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { App, installedApp, linkMissing } from './apps.ts'
import { checkout, linkModules, linkTree, once, scratch } from './folders.ts'
import { run } from './processes.ts'
import { installSettings } from './release.ts'

/** The commits of the releases. A shallow clone lacks them: run `git fetch --unshallow`. */
export const RELEASES = { first: '568469f', second: '8f8bf1c' }

/** Builds a release's generator from the history, with this checkout's tools. */
async function buildRelease(commit: string, folder: string): Promise<void> {
  const archive = join(scratch(), 'source.tar')
  await run('git', ['archive', '--output', archive, commit], { cwd: checkout })
  await run('tar', ['-xf', archive], { cwd: folder })
  linkModules(folder)
  await run(process.execPath, ['scripts/build.js'], { cwd: folder })
}

export const releasedGenerator = async (commit = RELEASES.first): Promise<string> =>
  join(await once(`generator-${commit}`, (folder) => buildRelease(commit, folder)), 'create/dist/main.js')

/** Stands in for an install: the Firesteel packages that the app names, and no others, among those of `installedApp`. */
export async function unpackVendor(app: App): Promise<void> {
  const modules = join(app.folder, 'node_modules')
  rmSync(modules, { recursive: true, force: true })
  linkTree(join((await installedApp()).folder, 'node_modules'), modules)
  for (const name of ['firesteel', '@firesteel']) rmSync(join(modules, name), { recursive: true })
  for (const [, name = '', file = ''] of app.read('package.json').matchAll(/"(.+)": "file:(vendor\/.+)"/g)) {
    const cwd = join(modules, name)
    mkdirSync(cwd, { recursive: true })
    await run('tar', ['-xzf', join(app.folder, file), '--strip-components=1'], { cwd })
  }
  linkMissing(app)
}

/** An installed app of one's own, as the first release made it, with a resource and a room of that release. */
export async function releasedApp(): Promise<App> {
  const env = await installSettings()
  const made = await once('released-app', async (cwd) => {
    await run(process.execPath, [await releasedGenerator(), 'app', '--yes'], { cwd, env })
    const app = new App(join(cwd, 'app'))
    await app.firesteel('generate', 'resource', 'note', 'title:string', 'stars:int?', 'due:datetime?')
    await app.firesteel('generate', 'room', 'lobby')
  })
  const app = new App(join(scratch(), 'app'), 'npm', env)
  cpSync(join(made, 'app'), app.folder, { recursive: true, verbatimSymlinks: true })
  return app
}
