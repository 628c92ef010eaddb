import { Readable } from 'node:stream'
import type { HttpRequest } from '../http/http-request.ts'
import { decodeText } from '../input/decode-text.ts'
import type { FileStore, SavedFile } from './file-store.ts'
import type { Holding } from './holding.ts'
import type { Part } from './part.ts'
import { isPath, saveAtPath } from './write-file.ts'

/** A file that has arrived whole. It is removed when the request ends, unless it was saved. */
export class UploadedFile {
  /** The name as it was sent. Never use it as a path. */
  readonly name: string
  /** The name with no path, control character or name that Windows reserves. Any script is kept. */
  readonly safeName: string
  /** The media type that the content shows. */
  readonly type: string
  /** The media type that the client claims. */
  readonly claimedType: string
  /** In bytes. */
  readonly size: number
  readonly #charset: string | undefined
  readonly #holding: Holding
  readonly #request: HttpRequest
  #isClaimed = false

  /** @internal */
  constructor(part: Part, type: string, holding: Holding) {
    this.name = part.filename ?? ''
    this.safeName = part.safeName
    this.type = type
    this.claimedType = part.type
    this.size = holding.size
    this.#charset = part.charset
    this.#holding = holding
    this.#request = part.request
  }

  /** The whole file, in memory. */
  async bytes(): Promise<Buffer> {
    if (!this.#isClaimed && !this.#holding.bytes) this.#request.claim.take(this.size)
    this.#isClaimed = true
    const chunks: Buffer[] = []
    for await (const chunk of this.#holding.chunks()) chunks.push(chunk)
    return Buffer.concat(chunks)
  }

  /** The whole file as text, in UTF-8 unless the file, the client or `charset` says otherwise. Other bytes are a 400. */
  async text(charset?: string): Promise<string> {
    return decodeText(await this.bytes(), this.#charset ?? charset, `The file "${this.safeName}"`)
  }

  /** A new stream of the file, from its start. */
  stream(): Readable {
    return Readable.from(this.#holding.chunks(), { objectMode: false })
  }

  /** Keeps the file: in a store under a new key, or at a path, whose folders are made and whose file is replaced. */
  saveTo(store: FileStore): Promise<SavedFile>
  saveTo(path: string | URL): Promise<{ size: number }>
  async saveTo(target: FileStore | string | URL): Promise<unknown> {
    const holding = this.#holding
    if (isPath(target))
      return holding.saveAt?.(target) ?? saveAtPath(target, holding.chunks(), this.#request.limits.reserve)
    return holding.handOver?.(target) ?? target.put(holding.chunks())
  }
}
