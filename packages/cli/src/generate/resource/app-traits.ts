import { readFileSync } from 'node:fs'
import type { Project } from '../../project/project.ts'
import type { Names } from './names.ts'

/** Whether the app has this file, with a match in it. */
export const holds = (project: Project, path: string, pattern: RegExp): boolean =>
  project.has(path) && pattern.test(readFileSync(project.path(path), 'utf8'))

/** Whether the app is a list of features, and not the separate lists of routes, migrations and so on of older ones. */
export const listsFeatures = (project: Project): boolean =>
  project.has('src/features.ts') && holds(project, 'package.json', /"@firesteel\/app"/)

export const hasTeams = (project: Project): boolean =>
  project.has(`src/features/teams/${listsFeatures(project) ? 'feature' : 'membership'}.ts`)

/** What differs between apps, by their age and their features, and matters to a resource. */
export function traitsOf(project: Project) {
  const has = (path: string, pattern: RegExp): boolean => holds(project, path, pattern)
  const isListed = listsFeatures(project)
  const hasFiles = project.has(`src/features/files/${isListed ? 'feature' : 'queries'}.ts`)
  const knowsUsers =
    isListed &&
    (!project.has('src/features/users/routes.ts') || project.has('src/features/users/added-users.ts'))
  return {
    listsFeatures: isListed,
    hasFiles,
    hasTeams: hasTeams(project),
    hasResumableUploads: isListed ? hasFiles : project.has('src/features/files/send-file.ts'),
    /** Whether people pick only those whom they know. An app that already has the list of everyone keeps it. */
    knowsUsers,
    /** The rule for the rows that a reference may be set to. */
    pickable: ({ readable }: Names): string =>
      knowsUsers && readable === 'readableUsers' ? 'knownUsers' : readable,
    /** Whether its pages may have parameters, and be public. */
    hasNestedPages: has('src/web/page.ts', /\bPublicPageProps\b/),
    isLive: has('src/app.ts', /\blive\(/),
    closesAccounts: isListed || has('src/features/accounts/migration.ts', /\bclosedAt\b/),
    /** Whether it drops what its pages have read when the account changes. */
    resetsWatches: has('src/web/api.ts', /\bresetWatches\b/),
  }
}

export type AppTraits = ReturnType<typeof traitsOf>
