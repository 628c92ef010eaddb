import type { Answers } from '../ask/answers.ts'
import type { Manifest } from '../existing-app.ts'
import type { Tarball } from '../kit.ts'

interface Choices extends Pick<Answers, 'database' | 'packageManager'> {
  name: string
  /** The major version of Node.js that the app is for. */
  node: number
  tarballs: Tarball[]
  /** Packages that only a feature left out had imported. */
  unused: string[]
}

/** The dependencies that have an install script the app cannot do without. */
export const nativeModules = ['better-sqlite3']

const sorted = (record: Record<string, string>): Record<string, string> =>
  Object.fromEntries(Object.entries(record).sort(([a], [b]) => a.localeCompare(b, 'en')))

/** The app's package.json, from the template's. */
export function planManifest(template: string, choices: Choices): Manifest {
  const manifest: Manifest = { ...JSON.parse(template), name: choices.name }
  const [runtime, development] = [{ ...manifest.dependencies }, { ...manifest.devDependencies }]

  // These lines need Node 22, and better-sqlite3 13 brings its binaries, so that nothing is compiled.
  if (choices.node >= 22) {
    Object.assign(runtime, { 'better-sqlite3': '^13.2.0', kysely: '^0.29.10' })
    development['@types/node'] = choices.node >= 24 ? '^24.0.0' : '^22.12.0'
    manifest.engines = { node: '>=22.12' }
  }
  if (choices.database === 'postgres') {
    runtime.pg = '^8.23.1'
    // The tests still run on SQLite unless told otherwise, so that they need no server.
    development['better-sqlite3'] = runtime['better-sqlite3'] ?? ''
    delete runtime['better-sqlite3']
  }

  const peers = choices.tarballs.flatMap((tarball) => tarball.peers)
  const vendored: Record<string, string> = {}
  for (const group of [runtime, development]) {
    for (const name of choices.unused) if (!peers.includes(name)) delete group[name]
    for (const { name, file } of choices.tarballs) {
      if (name in group) group[name] = vendored[name] = `file:vendor/${file}`
    }
  }
  manifest.dependencies = sorted(runtime)
  manifest.devDependencies = sorted(development)

  if (choices.packageManager === 'npm') {
    manifest.allowScripts = Object.fromEntries(nativeModules.map((name) => [name, true]))
  } else if (choices.packageManager === 'yarn') {
    manifest.dependenciesMeta = Object.fromEntries(nativeModules.map((name) => [name, { built: true }]))
  } else if (choices.packageManager === 'bun') {
    manifest.trustedDependencies = nativeModules
    // Bun would otherwise ask the registry about each peer.
    manifest.overrides = sorted(vendored)
  }
  return manifest
}
