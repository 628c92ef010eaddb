import { dependenciesOf } from '../install/manifest.ts'
import { removeFeature } from '../wiring/index.ts'
import { features, folderOf } from './features.ts'
import { alignTables } from './markdown-tables.ts'

export type Content = string | Uint8Array

/** Files by their paths from the top of the app. */
export type Files = Map<string, Content>

/** The template with all of its features, fitted to one app's name, database and tools. */
export interface Template {
  /** Those that can be left out. */
  features: string[]
  /** Packages that Firesteel's own need beside them, whatever the app imports. */
  peers: string[]
  text: Record<string, string>
  /** In base64. */
  binary: Record<string, string>
}

export const isCode = (path: string): boolean => /\.[cm]?[jt]sx?$/.test(path)

export function namesPackage(files: Iterable<[string, Content]>, name: string): boolean {
  const spellings = [`'${name}'`, `'${name}/`, `"${name}"`, `"${name}/`]
  return [...files].some(
    ([path, text]) =>
      (isCode(path) || path.endsWith('.css')) &&
      typeof text === 'string' &&
      spellings.some((each) => text.includes(each)),
  )
}

/** Takes out of package.json what only the features that were left out had needed. */
function withoutUnused({ text, peers }: Template, kept: Map<string, string>, leftOut: string[]): string {
  const manifest = JSON.parse(text['package.json'] ?? '{}')
  for (const name of Object.keys(dependenciesOf(manifest))) {
    const owner = features.find(({ peer }) => peer === name)
    const wasForThem = owner ? leftOut.includes(owner.name) : namesPackage(Object.entries(text), name)
    if (peers.includes(name) || !wasForThem || namesPackage(kept, name)) continue
    for (const group of ['dependencies', 'devDependencies', 'overrides']) {
      for (const each of [name, `@types/${name}`]) delete manifest[group]?.[each]
    }
  }
  // Biome writes package.json as JSON.stringify does.
  return `${JSON.stringify(manifest, null, 2)}\n`
}

/** The files of an app that has only the chosen features. */
export function withFeatures(template: Template, chosen: readonly string[]): Files {
  const leftOut = template.features.filter((name) => !chosen.includes(name))
  const text = leftOut.reduce(
    (files, name) => removeFeature(files, name),
    new Map(Object.entries(template.text)),
  )
  text.set('package.json', withoutUnused(template, text, leftOut))
  const files: Files = new Map()
  for (const [path, each] of text) files.set(path, path.endsWith('.md') ? alignTables(each) : each)
  for (const [path, data] of Object.entries(template.binary)) {
    if (!leftOut.some((name) => path.startsWith(folderOf(name)))) files.set(path, Buffer.from(data, 'base64'))
  }
  return files
}

export function isSame(one: Content | undefined, other: Content | undefined): boolean {
  return typeof one === 'object' && typeof other === 'object'
    ? Buffer.compare(one, other) === 0
    : one === other
}

/** The paths at which two sets of files differ, in order. */
export function differences(one: Files, other: Files): string[] {
  const paths = new Set([...one.keys(), ...other.keys()])
  return [...paths].filter((path) => !isSame(one.get(path), other.get(path))).sort()
}
