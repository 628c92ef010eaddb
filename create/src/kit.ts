import { readFileSync } from 'node:fs'

/** One of Firesteel's packages, as `npm pack` made it. */
export interface Tarball {
  name: string
  version: string
  /** Its file's name: `firesteel-db-0.1.0.tgz`. */
  file: string
  /** The packages it needs beside it, without the optional ones. */
  peers: string[]
  bytes: Uint8Array
}

/** Everything the generator carries. */
export interface Kit {
  version: string
  /** The template's files by path. They travel in one JSON file, because npm drops or obeys some names. */
  text: Map<string, string>
  binary: Map<string, Uint8Array>
  tarballs: Tarball[]
}

export function readKit(folder: URL): Kit {
  const stored: {
    version: string
    text: Record<string, string>
    binary: Record<string, string>
    tarballs: Omit<Tarball, 'bytes'>[]
  } = JSON.parse(readFileSync(new URL('kit.json', folder), 'utf8'))
  return {
    version: stored.version,
    text: new Map(Object.entries(stored.text)),
    binary: new Map(Object.entries(stored.binary).map(([path, data]) => [path, Buffer.from(data, 'base64')])),
    tarballs: stored.tarballs.map((each) => ({
      ...each,
      bytes: readFileSync(new URL(`vendor/${each.file}`, folder)),
    })),
  }
}
