import { isBuiltin } from 'node:module'
import type { Plugin } from 'vite'
import type { Project } from './project.ts'

/** The parts of these that are made for browsers are the typed client's runtime, the roles and the upload queue. */
const serverPackage =
  /^(?:firesteel(?!\/internal\/calls$)|@firesteel\/(?:db|redis|s3|cli|app|accounts(?!\/roles$)|files(?!\/browser$))|kysely|better-sqlite3|pg)(?:\/|$)/

/** Server code by its place, since a file of queries may import nothing but types. */
const serverFile = [
  /^src\/(?:main|app|config|services|jobs|erasers)\.ts$/,
  /^src\/db\//,
  /^src\/features\/[^/]+\/(?:routes|queries|migration|seed|jobs)\.ts$/,
  /^(?!\.\.|.*node_modules\/).*\.server\.[jt]sx?$/,
  /(?:^|\/)\.env(?:\.[^/]*)?$/,
]

const withoutQuery = (id: string): string => id.replace(/\?.*/, '')

/** Refuses an import that would take server code into the browser, and names the way there. */
export function browserBoundary(project: Project): Plugin {
  const importerOf = new Map<string, string>()

  function refusal(importer: string, target: string): string {
    const chain = new Set([importer])
    for (const file of chain) chain.add(importerOf.get(file) ?? file)
    const names = [...chain].reverse().map((file) => project.nameOf(file))
    return [
      'Server code would reach the browser:',
      `  ${[...names, target].join('\n  imports ')}`,
      'For a type, write "import type { … }". Move a value that both sides need to a file with no server imports, such as the feature\'s schema.ts.',
    ].join('\n')
  }

  return {
    name: 'firesteel:browser-boundary',
    enforce: 'pre',
    async resolveId(source, importerId, options) {
      // A library may name a Node.js module on a path that browsers never take.
      if (!importerId || importerId.includes('/node_modules/') || ('scan' in options && options.scan))
        return null
      const importer = withoutQuery(importerId)
      // Vite names the page as the importer of any address that is asked for. Its list of allowed files judges those.
      if (this.environment.mode === 'dev' && importer.endsWith('.html')) return null
      if (source.startsWith('node:') || serverPackage.test(source)) this.error(refusal(importer, source))
      const resolved = await this.resolve(source, importerId, options)
      // "events" or "buffer" may be an installed package that works in browsers.
      if (isBuiltin(source) && !resolved?.id.includes('/node_modules/')) this.error(refusal(importer, source))
      if (!resolved) return null
      const file = withoutQuery(resolved.id)
      const name = project.nameOf(file)
      if (serverFile.some((pattern) => pattern.test(name))) this.error(refusal(importer, name))
      if (!importerOf.has(file)) importerOf.set(file, importer)
      return resolved
    },
  }
}
