import { X509Certificate } from 'node:crypto'
import { mkdir, readFile, rename, writeFile } from 'node:fs/promises'
import { isIP } from 'node:net'
import { dirname } from 'node:path'
import { selfSignedCertificate } from 'firesteel'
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

/** A self-signed certificate and its key, as one PEM. It is kept, so that a browser asks about it only once. */
export async function developmentCertificate(project: Project, host: string): Promise<string> {
  const names = [...new Set(['localhost', '127.0.0.1', '::1', host])]
  const file = project.path(CERTIFICATE_FILE)
  const kept = await readFile(file, 'utf8').catch(() => '')
  if (covers(kept, names)) return kept
  const { cert, key } = await selfSignedCertificate(names)
  const pem = `${cert.trim()}\n${key.trim()}\n`
  await mkdir(dirname(file), { recursive: true })
  await writeFile(`${file}.${process.pid}`, pem, { mode: 0o600 })
  await rename(`${file}.${process.pid}`, file)
  return pem
}
