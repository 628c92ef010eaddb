import { appendFileSync, cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { App, installedApp } from './support/apps.ts'
import { filesOf, scratch } from './support/folders.ts'
import { run } from './support/processes.ts'
import { installSettings, release } from './support/release.ts'

/** A generator like this one, whose packages have the given version and whose `firesteel` exports `edition`. */
async function laterGenerator(version, edition) {
  const folder = scratch()
  cpSync(join(await release(), 'package'), folder, { recursive: true })
  const kit = JSON.parse(readFileSync(join(folder, 'dist/kit.json'), 'utf8'))
  for (const each of kit.tarballs) {
    const cwd = scratch()
    await run('tar', ['-xzf', join(folder, 'dist/vendor', each.file)], { cwd })
    const manifest = join(cwd, 'package/package.json')
    writeFileSync(
      manifest,
      readFileSync(manifest, 'utf8').replaceAll(`"${kit.version}"`, `"${version ?? kit.version}"`),
    )
    if (each.name === 'firesteel') {
      const entry = JSON.parse(readFileSync(manifest, 'utf8')).exports['.'].node
      appendFileSync(join(cwd, 'package', entry), `\nexport const edition = '${edition}'\n`)
    }
    if (version) Object.assign(each, { version, file: each.file.replace(kit.version, version) })
    await run('tar', ['-czf', join(folder, 'dist/vendor', each.file), 'package'], { cwd })
  }
  writeFileSync(join(folder, 'dist/kit.json'), JSON.stringify({ ...kit, version: version ?? kit.version }))
  return join(folder, 'bin.js')
}

test("--upgrade swaps an app's packages, rebuilt or newer, and touches none of its code", async () => {
  const app = new App(join(scratch(), 'app'), 'npm', await installSettings())
  cpSync((await installedApp()).folder, app.folder, { recursive: true, verbatimSymlinks: true })
  app.edit('src/app.ts', (text) => `// The user's own line.\n${text}`)
  writeFileSync(join(app.folder, 'vendor/firesteel-addon-1.0.0.tgz'), "the user's own")
  const theirs = () =>
    filesOf(app.folder)
      .filter((path) => !/^package(-lock)?\.json$|^vendor\/(?!firesteel-addon)/.test(path))
      .map((path) => [path, app.read(path)])
  const [before, count] = [theirs(), filesOf(app.folder).length]
  const edition = () =>
    app.exec('node', ['--input-type=module', '-e', `console.log((await import('firesteel')).edition)`])

  const rebuilt = await laterGenerator(undefined, 'rebuilt')
  const manifest = app.read('package.json')
  expect(await app.exec('node', [rebuilt, '--upgrade', '--dry-run'])).toContain('write  package.json')
  expect(app.read('package.json')).toBe(manifest)
  await app.exec('node', [rebuilt, '--upgrade'])
  expect(await edition()).toBe('rebuilt\n')
  expect(await app.exec('node', [rebuilt, '--upgrade'])).toContain('Nothing to do')

  await app.exec('node', [await laterGenerator('99.0.0', 'newer'), '--upgrade'])
  expect(await edition()).toBe('newer\n')
  expect([theirs(), filesOf(app.folder).length]).toEqual([before, count])

  rmSync(join(app.folder, 'node_modules'), { recursive: true })
  await app.exec('npm', ['ci', '--no-audit'])
  expect(await edition()).toBe('newer\n')
  await app.run('check')
})
