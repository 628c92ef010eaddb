import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { checkout, once } from './folders.ts'
import { attempt, type Options, type Result, run } from './processes.ts'

/** The folder of release tarballs, with the generator's unpacked in `package/`. */
export function release(): Promise<string> {
  return once('release', async (folder) => {
    // Type errors are for the type check to report. They need not hide what these tests would find.
    await run(process.execPath, ['scripts/tarballs.js', folder, '--lenient'], { cwd: checkout })
    const generator = readdirSync(folder).find((file) => file.startsWith('create-firesteel')) ?? ''
    await run('tar', ['-xzf', generator], { cwd: folder })
  })
}

/** The path of a package's release tarball. */
export async function tarball(name: string): Promise<string> {
  const folder = await release()
  const { version } = JSON.parse(readFileSync(join(folder, 'package/package.json'), 'utf8'))
  return join(folder, `${name.replace('@', '').replace('/', '-')}-${version}.tgz`)
}

export const generatorBin = async (): Promise<string> => join(await release(), 'package/bin.js')

/** Runs the packed generator, with no terminal. */
export async function generate(args: string[], options: Options): Promise<Result> {
  return attempt(process.execPath, [await generatorBin(), ...args], options)
}

/**
 * Settings for a real install. better-sqlite3's install script still has to run, but where it would
 * download or compile its binary it finds the checkout's, which saves over a minute each time.
 */
export async function installSettings(): Promise<Record<string, string>> {
  const folder = await once('prebuilds', async (prebuilds) => {
    const cwd = join(checkout, 'node_modules/better-sqlite3')
    const { version } = JSON.parse(readFileSync(join(cwd, 'package.json'), 'utf8'))
    const name = `better-sqlite3-v${version}-node-v${process.versions.modules}-${process.platform}-${process.arch}.tar.gz`
    await run('tar', ['-czf', join(prebuilds, name), 'build/Release/better_sqlite3.node'], { cwd })
  })
  return { npm_config_better_sqlite3_local_prebuilds: folder }
}
