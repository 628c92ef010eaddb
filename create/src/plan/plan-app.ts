import { removeFeature } from '../../../packages/cli/src/wiring/index.ts'
import { type Answers, features } from '../ask/answers.ts'
import { dependenciesOf } from '../existing-app.ts'
import type { Kit } from '../kit.ts'
import { appName } from './app-name.ts'
import { planManifest } from './manifest.ts'
import { alignTables } from './markdown-tables.ts'
import { settingsFiles, translateCommands } from './package-manager.ts'
import { planSettings } from './settings.ts'

/** Every file of a new app, by its path from the top. */
export type Plan = Map<string, string | Uint8Array>

function namedInCode(files: ReadonlyMap<string, string>, name: string): boolean {
  const names = (text: string): boolean => text.includes(`'${name}'`) || text.includes(`'${name}/`)
  return [...files].some(([path, text]) => /\.(tsx?|css)$/.test(path) && names(text))
}

/** Works out the whole app in memory. `node` is the major version of Node.js that it is for. */
export function planApp(kit: Kit, answers: Answers, node: number): Plan {
  const leftOut = features.filter((name) => !answers.features.includes(name))
  const text = leftOut.reduce((files, name) => removeFeature(files, name), new Map(kit.text))
  const edit = (path: string, change: (text: string) => string): void => {
    text.set(path, change(text.get(path) ?? ''))
  }

  const name = appName(answers.directory)
  const template = text.get('package.json') ?? ''
  const unused = Object.keys(dependenciesOf(JSON.parse(template))).filter(
    (each) => namedInCode(kit.text, each) && !namedInCode(text, each),
  )
  const manifest = planManifest(template, { ...answers, name, node, unused, tarballs: kit.tarballs })
  // Biome writes package.json as JSON.stringify does.
  text.set('package.json', `${JSON.stringify(manifest, null, 2)}\n`)
  text.set('.env', planSettings(text.get('.env.example') ?? '', answers.database))
  edit('README.md', (readme) => readme.replace(/^# .*/, `# ${name}`))

  for (const path of text.keys()) {
    if (/\.md$|^Dockerfile$|\.ya?ml$|^\.env|\/(home\.tsx|seeds\.ts)$/.test(path)) {
      edit(path, (each) => translateCommands(each, answers.packageManager))
      edit(path, (each) => each.replace(/\b(node:|node-version: )\d+/g, `$1${node}`))
    }
    if (path.endsWith('.md')) edit(path, alignTables)
  }
  text.delete('.npmrc')

  const isLeftOut = (path: string): boolean =>
    leftOut.some((each) => path.startsWith(`src/features/${each}/`))
  const vendored = kit.tarballs.filter(
    (each) => each.name in dependenciesOf(manifest) || namedInCode(text, each.name),
  )
  const files: [string, string | Uint8Array][] = [
    ...text,
    ...Object.entries(settingsFiles(answers.packageManager)),
    ...[...kit.binary].filter(([path]) => !isLeftOut(path)),
    ...vendored.map(({ file, bytes }): [string, Uint8Array] => [`vendor/${file}`, bytes]),
  ]
  return new Map(files.sort(([a], [b]) => (a < b ? -1 : 1)))
}
