import { createRequire } from 'node:module'
import type Sqlite from 'better-sqlite3'
import type Pg from 'pg'

const nodeMajor = Number.parseInt(process.versions.node, 10)

function packageManager(): string {
  return /^(pnpm|yarn|bun)\//.exec(process.env.npm_config_user_agent ?? '')?.[1] ?? 'npm'
}

function addCommand(spec: string): string {
  const manager = packageManager()
  return `${manager} ${manager === 'npm' ? 'install' : 'add'} ${spec}`
}

function requireInstalled(require: NodeJS.Require, name: string, engine: string, spec: string): void {
  try {
    require.resolve(name)
  } catch (cause) {
    throw new Error(
      `${engine} needs the package "${name}", which is not installed. Run: ${addCommand(spec)}`,
      {
        cause,
      },
    )
  }
}

export function loadPg(from: string = import.meta.url): typeof Pg {
  const require = createRequire(from)
  requireInstalled(require, 'pg', 'PostgreSQL', 'pg')
  return require('pg')
}

export function loadSqlite(from: string = import.meta.url, node: number = nodeMajor): typeof Sqlite {
  const require = createRequire(from)
  const spec = `better-sqlite3@${node < 22 ? 12 : 13}`
  requireInstalled(require, 'better-sqlite3', 'SQLite', spec)
  // Checked before loading, because this pairing ends the process with a segmentation fault.
  const { version } = require('better-sqlite3/package.json') as { version: string }
  if (Number.parseInt(version, 10) >= 13 && node < 22) {
    throw new Error(
      `better-sqlite3 ${version} needs Node.js 22 or later, and this is Node.js ${node}. Upgrade Node.js, or run: ${addCommand(spec)}`,
    )
  }
  try {
    const Database = require('better-sqlite3') as typeof Sqlite
    new Database(':memory:').close()
    return Database
  } catch (cause) {
    const manager = packageManager() === 'pnpm' ? 'pnpm' : 'npm'
    throw new Error(
      `better-sqlite3 ${version} has no native module that Node.js ${node} can load: it was built for another Node.js, or its install script did not run. Run: ${manager} rebuild better-sqlite3`,
      { cause },
    )
  }
}
