import { originFiles } from '../../../packages/cli/src/template/origin.ts'
import {
  type Files,
  namesPackage,
  type Template,
  withFeatures,
} from '../../../packages/cli/src/template/template.ts'
import type { Answers } from '../ask/answers.ts'
import type { Kit, Tarball } from '../kit.ts'
import { appName } from './app-name.ts'
import { fitTemplate } from './fit-template.ts'
import { planSettings } from './settings.ts'

/** The tarballs that a template has a use for, with any of its features, since those can be added later. */
export function tarballsFor(kit: Kit, { text }: Template): Tarball[] {
  const named = kit.tarballs.filter(
    ({ name }) => text['package.json']?.includes(`"${name}":`) || namesPackage(Object.entries(text), name),
  )
  const used = named.flatMap(({ name, optionalPeers = [] }) => [name, ...optionalPeers])
  return kit.tarballs.filter(({ name }) => used.includes(name))
}

/** Works out the whole app in memory. `node` is the major version of Node.js that it is for. */
export function planApp(kit: Kit, answers: Answers, node: number): Files {
  const { directory, features, database, packageManager } = answers
  const choices = { version: kit.version, name: appName(directory), features, database, packageManager, node }
  const template = fitTemplate(kit, choices)
  const files = new Map([...withFeatures(template, features), ...originFiles({ choices, template })])
  files.set('.env', planSettings(`${files.get('.env.example')}`, database))
  for (const { file, bytes } of tarballsFor(kit, template)) files.set(`vendor/${file}`, bytes)
  return new Map([...files].sort(([a], [b]) => (a < b ? -1 : 1)))
}
