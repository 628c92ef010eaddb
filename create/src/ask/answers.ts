import { readManifest } from '../existing-app.ts'

export const features = ['tasks', 'files', 'chat'] as const
export const databases = ['sqlite', 'postgres'] as const
export const packageManagers = ['npm', 'pnpm', 'yarn', 'bun'] as const

export type Feature = (typeof features)[number]
export type PackageManager = (typeof packageManagers)[number]

export interface Answers {
  /** As the user gave it. */
  directory: string
  features: Feature[]
  database: (typeof databases)[number]
  packageManager: PackageManager
  install: boolean
  git: boolean
  start: boolean
}

export const isCheckout = (folder: string): boolean => readManifest(folder)?.name === 'firesteel-repository'

export function defaultAnswers(env: NodeJS.ProcessEnv = process.env): Answers {
  return {
    directory: isCheckout('.') ? '../my-app' : 'my-app',
    features: [...features],
    database: 'sqlite',
    packageManager:
      packageManagers.find((name) => env.npm_config_user_agent?.startsWith(`${name}/`)) ?? 'npm',
    install: true,
    git: true,
    start: false,
  }
}

/** What is wrong with a directory's name, if anything. */
export function directoryFault(directory: string): string | undefined {
  if (directory.trim() === '') return 'The directory is empty. Give a name such as my-app, or . for this one.'
  if (/\p{Cc}/u.test(directory))
    return `The directory ${JSON.stringify(directory)} has a control character in it.`
  return undefined
}
