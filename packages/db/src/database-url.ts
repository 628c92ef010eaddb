import { resolve } from 'node:path'
import { fileURLToPath } from 'node:url'

export type Target = { engine: 'postgres'; url: string } | { engine: 'sqlite'; file: string | undefined }

const forms = 'Use sqlite:./data/app.db or postgres://user:password@host:5432/name.'

/** An undefined `file` asks for a database that lasts until it is closed. */
export function parseDatabaseUrl(text: string): Target {
  const url = typeof text === 'string' ? text.trim() : ''
  // One letter before a colon is a Windows drive.
  const scheme = /^([a-z][a-z\d+.-]+):/i.exec(url)?.[1]?.toLowerCase()
  if (scheme === 'postgres' || scheme === 'postgresql') return { engine: 'postgres', url }
  if (scheme === 'file' && url.startsWith('//', 5)) return { engine: 'sqlite', file: fileURLToPath(url) }
  if (scheme !== undefined && scheme !== 'sqlite' && scheme !== 'file') {
    throw new Error(`The database URL starts with "${scheme}:", which is not a supported engine. ${forms}`)
  }
  if (scheme === undefined && /:\/\/|:[^/\\]*@|\bpassword=/.test(url)) {
    throw new Error(`The database URL looks like a server's address, but names no engine. ${forms}`)
  }
  const path = url.replace(/^(?:sqlite|file):(?:\/\/)?/i, '')
  if (path === '') throw new Error(`The database URL names no database. ${forms}`)
  return { engine: 'sqlite', file: path === ':memory:' ? undefined : resolve(path) }
}
