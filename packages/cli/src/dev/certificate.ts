import { X509Certificate } from 'node:crypto'
import { mkdir, readFile, rename, writeFile } from 'node:fs/promises'
import { isIP } from 'node:net'
import { dirname } from 'node:path'
import type { Project } from '../project/project.ts'

const DAY = 24 * 60 * 60 * 1000

export const CERTIFICATE_FILE = 'node_modules/.firesteel/localhost.pem'

function covers(pem: string, names: readonly string[]): boolean {
  try {
    const certificate = new X509Certificate(pem)
    const isNamed = (name: string) => (isIP(name) ? certificate.checkIP(name) : certificate.checkHost(name))
    return Date.parse(certificate.validTo) > Date.now() + DAY && names.every(isNamed)
  } catch {
    return false
  }
}

async function make(names: readonly string[]): Promise<string> {
  const { generate } = await import('selfsigned')
  const altNames = names.map((name) =>
    isIP(name) ? { type: 7 as const, ip: name } : { type: 2 as const, value: name },
  )
  const made = await generate([{ name: 'commonName', value: 'localhost' }], {
    keyType: 'ec',
    algorithm: 'sha256',
    notAfterDate: new Date(Date.now() + 365 * DAY),
    extensions: [
      // Not an authority, so trusting it trusts these names and nothing else.
      { name: 'basicConstraints', cA: false },
      { name: 'extKeyUsage', serverAuth: true },
      { name: 'subjectAltName', altNames },
    ],
  })
  return `${made.cert.trim()}\n${made.private.trim()}\n`
}

/** A self-signed certificate and its key, as one PEM. It is kept, so that a browser asks about it only once. */
export async function developmentCertificate(project: Project, host: string): Promise<string> {
  const names = [...new Set(['localhost', '127.0.0.1', '::1', host])]
  const file = project.path(CERTIFICATE_FILE)
  const kept = await readFile(file, 'utf8').catch(() => '')
  if (covers(kept, names)) return kept
  const pem = await make(names)
  await mkdir(dirname(file), { recursive: true })
  await writeFile(`${file}.${process.pid}`, pem, { mode: 0o600 })
  await rename(`${file}.${process.pid}`, file)
  return pem
}
