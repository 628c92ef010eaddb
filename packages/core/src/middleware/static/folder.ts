import { CacheControl } from '@firesteel/headers'
import type { HttpRequest } from '../../http/http-request.ts'
import { Reply } from '../../http/reply.ts'
import { decodeSegments } from '../../input/request-path.ts'
import { type Found, findFile, foundFileReply } from '../../replies/file.ts'
import { codingChooser, isCompressible } from '../compression/compressible.ts'

export interface FolderOptions {
  root: string
  index: string | false
  maxAge: number
  isImmutable: (path: string) => boolean
  precompressed: boolean
}

export const REVALIDATE = CacheControl.format({ noCache: true })
const FOR_GOOD = CacheControl.format({ public: true, maxAge: 365 * 24 * 60 * 60, immutable: true })

const suffixes = { br: '.br', gzip: '.gz' }
const acceptedCodings = codingChooser(['br', 'gzip'])

/** A folder whose files are served. Every look-up goes through `findFile`, which keeps it inside the root. */
export class Folder {
  readonly #options: FolderOptions
  readonly #caching: string

  constructor(options: FolderOptions) {
    const { maxAge } = options
    this.#options = options
    this.#caching = maxAge === 0 ? REVALIDATE : CacheControl.format({ public: true, maxAge })
  }

  /** The reply for the file or folder at `path`, if there is one. */
  async answer(path: string, request: HttpRequest): Promise<Reply | undefined> {
    const { root, index } = this.#options
    const found = await findFile(path, root)
    const hasSlash = request.path.endsWith('/')
    if (found?.stats.isFile()) return hasSlash ? undefined : this.#send(found, path, request)
    if (!found?.stats.isDirectory() || index === false) return undefined
    const page = await this.file(path === '' ? index : `${path}/${index}`, request)
    const [, asked = '', query] = /^([^?]*)(.*)$/s.exec(request.askedTarget) ?? []
    if (!page || hasSlash || asked.endsWith('/')) return page
    // The page's relative links need the slash.
    const names = decodeSegments(asked).filter(Boolean).map(encodeURIComponent)
    return new Reply(308).header('location', `/${names.join('/')}/${query}`)
  }

  async file(path: string, request: HttpRequest): Promise<Reply | undefined> {
    const found = await findFile(path, this.#options.root)
    return found?.stats.isFile() ? this.#send(found, path, request) : undefined
  }

  async #send(found: Found, path: string, request: HttpRequest): Promise<Reply> {
    const name = path.slice(path.lastIndexOf('/') + 1)
    let reply = foundFileReply(found, name)
    const type = reply.headers.get('content-type') ?? ''
    if (this.#options.precompressed && isCompressible(type)) {
      reply = ((await this.#variant(path, name, request)) ?? reply).vary('accept-encoding')
    }
    // A page names the current assets, so a stale one would ask for files that are gone.
    if (type.startsWith('text/html')) return reply.header('cache-control', REVALIDATE)
    return reply.header('cache-control', this.#options.isImmutable(path) ? FOR_GOOD : this.#caching)
  }

  async #variant(path: string, name: string, request: HttpRequest): Promise<Reply | undefined> {
    // A part of a compressed file cannot be decoded alone.
    if (request.headers.has('range')) return undefined
    for (const coding of acceptedCodings(request)) {
      const found = await findFile(path + suffixes[coding], this.#options.root)
      if (found?.stats.isFile()) return foundFileReply(found, name, coding)
    }
    return undefined
  }
}
