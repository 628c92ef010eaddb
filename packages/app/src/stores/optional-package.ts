import { existsSync, readdirSync } from 'node:fs'
import { LaunchError } from 'firesteel'

const addCommands = { 'pnpm-lock.yaml': 'pnpm add', 'yarn.lock': 'yarn add', 'bun.lock': 'bun add' }

function commandToAdd(name: string): string {
  const add = Object.entries(addCommands).find(([lockFile]) => existsSync(lockFile))?.[1] ?? 'npm install'
  const stem = name.slice(1).replace('/', '-')
  const tarballs = existsSync('vendor') ? readdirSync('vendor') : []
  return `${add} ./vendor/${tarballs.find((file) => file.startsWith(stem)) ?? `${stem}-*.tgz`}`
}

/** Loads a package that only one setting needs. It lies in `vendor/` until you add it. */
export async function importOptional<Package>(name: string, setting: string): Promise<Package> {
  try {
    return await import(/* @vite-ignore */ name)
  } catch (error) {
    if (
      !(error instanceof Error && /cannot find/i.test(error.message) && error.message.includes(`'${name}'`))
    )
      throw error
    throw new LaunchError([`${setting} is set, which needs ${name}. Add it with: ${commandToAdd(name)}`])
  }
}
