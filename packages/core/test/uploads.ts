import { createHash } from 'node:crypto'
import { existsSync, mkdtempSync, readdirSync, readlinkSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { onTestFinished } from 'vitest'
import { post, rawConnection } from './serve.ts'

export const TYPE = 'multipart/form-data; boundary=EDGE'
export const END = '--EDGE--\r\n'

/** A whole PNG of one pixel. */
export const PNG = Buffer.from(
  'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mP8z8BQDwAEhQGAhKmMIQAAAABJRU5ErkJggg==',
  'base64',
)

export const sha256 = (bytes: Uint8Array | string) => createHash('sha256').update(bytes).digest('hex')

export function scratchFolder(parent = tmpdir()) {
  const folder = mkdtempSync(join(parent, 'firesteel-test-'))
  onTestFinished(() => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }))
  return folder
}

/** The names of all files under a folder. */
export function filesIn(folder: string) {
  const entries = readdirSync(folder, { recursive: true, withFileTypes: true })
  return entries.filter((entry) => entry.isFile()).map(({ name }) => name)
}

/** The files under a folder that this process holds open, where the system tells. */
export function openFilesIn(folder: string) {
  const all = existsSync('/proc/self/fd') ? readdirSync('/proc/self/fd') : []
  return all.flatMap((fd) => {
    try {
      return [readlinkSync(`/proc/self/fd/${fd}`)].filter((path) => path.startsWith(folder))
    } catch {
      return []
    }
  })
}

/** A request as a browser makes it from these fields. */
export function upload(...fields: [name: string, value: string | File][]): RequestInit {
  const body = new FormData()
  for (const [name, value] of fields) body.append(name, value)
  return { method: 'POST', body }
}

export const partHead = (parameters: string, headers = '') =>
  `--EDGE\r\nContent-Disposition: form-data; ${parameters}\r\n${headers}\r\n`

/** A request of exactly these bytes. */
export const byHand = (...pieces: (string | Buffer)[]) =>
  post(TYPE, Buffer.concat(pieces.map((piece) => Buffer.from(piece))))

/** Sends only the head of an upload. The test writes the body. */
export function beginUpload(url: string, length: number, headers = '') {
  const connection = rawConnection(url)
  const lines = `host: localhost\r\ncontent-type: ${TYPE}\r\ncontent-length: ${length}\r\n${headers}`
  connection.socket.write(`POST / HTTP/1.1\r\n${lines}\r\n`)
  return connection
}
