import { readFileSync } from 'node:fs'
import { unpack } from '../../packages/cli/src/template/origin.ts'

/** One of Firesteel's packages, as `npm pack` made it. */
export interface Tarball {
  name: string
  version: string
  /** Its file's name: `firesteel-db-0.1.0.tgz`. */
  file: string
  /** The packages it needs beside it, without the optional ones. */
  peers: string[]
  /** Those that it loads only when asked to. The first release listed none. */
  optionalPeers?: string[]
  bytes: Uint8Array
}

/** The template and the packages of one version of Firesteel. */
export interface Edition {
  version: string
  /** The template's files by path. They travel in one JSON file, because npm drops or obeys some names. */
  text: Map<string, string>
  binary: Map<string, Uint8Array>
  tarballs: Omit<Tarball, 'bytes'>[]
}

/** Everything the generator carries. */
export interface Kit extends Edition {
  tarballs: Tarball[]
  /** The first release, whose apps kept no record of it. */
  firstRelease(): Edition
}

function parseEdition(json: string): Edition {
  const stored: {
    version: string
    text: Record<string, string>
    binary: Record<string, string>
    tarballs: Omit<Tarball, 'bytes'>[]
  } = JSON.parse(json)
  return {
    version: stored.version,
    text: new Map(Object.entries(stored.text)),
    binary: new Map(Object.entries(stored.binary).map(([path, data]) => [path, Buffer.from(data, 'base64')])),
    tarballs: stored.tarballs,
  }
}

export function readKit(folder: URL): Kit {
  const edition = parseEdition(readFileSync(new URL('kit.json', folder), 'utf8'))
  return {
    ...edition,
    firstRelease: () => parseEdition(unpack(new URL('first-release.br', folder))),
    tarballs: edition.tarballs.map((each) => ({
      ...each,
      bytes: readFileSync(new URL(`vendor/${each.file}`, folder)),
    })),
  }
}
