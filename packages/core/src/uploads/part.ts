import type { HttpRequest } from '../http/http-request.ts'
import { decodeText } from '../input/decode-text.ts'
import type { FileStore, SavedFile } from './file-store.ts'
import type { PartBytes } from './part-bytes.ts'
import type { PartHead } from './part-head.ts'
import { safeFileName } from './safe-name.ts'
import { SNIFFED_BYTES, sniffType } from './sniff.ts'
import { spill } from './spill.ts'
import { isPath, saveAtPath } from './write-file.ts'

/** One field or file of an upload, as it arrives. Read it once, in one way, before taking the next. */
export class Part implements AsyncIterable<Buffer> {
  /** The name of the form's field. */
  readonly name: string
  /** A file's name as it was sent. Never use it as a path. */
  readonly filename: string | undefined
  /** The media type that the client claims. `sniffType()` looks at the bytes instead. */
  readonly type: string
  /** @internal */
  readonly charset: string | undefined
  /** @internal */
  readonly content: PartBytes
  /** @internal */
  readonly request: HttpRequest

  /** @internal */
  constructor({ name, filename, type, charset }: PartHead, content: PartBytes, request: HttpRequest) {
    this.name = name
    this.filename = filename
    this.type = type
    this.charset = charset
    this.content = content
    this.request = request
  }

  get isFile(): boolean {
    return this.filename !== undefined
  }

  /** A file's name with no path, control character or name that Windows reserves. */
  get safeName(): string {
    return safeFileName(this.filename ?? '')
  }

  /** The media type that the first bytes show. Call it before reading the part. */
  async sniffType(): Promise<string> {
    return sniffType(await this.content.peek(SNIFFED_BYTES), this.safeName)
  }

  [Symbol.asyncIterator](): AsyncIterator<Buffer> {
    return this.content[Symbol.asyncIterator]()
  }

  /** The whole part, in memory. */
  bytes(): Promise<Buffer> {
    return this.content.whole()
  }

  /** The whole part as text. Bytes that are not valid in its charset are a 400. */
  async text(): Promise<string> {
    return decodeText(await this.bytes(), this.charset, `The field "${this.name}"`)
  }

  /**
   * Streams the part to a path, or into a store under a new key. A failure leaves nothing there.
   * With no target it goes to a temporary file, which is removed when the request ends.
   */
  saveTo(): Promise<{ path: string; size: number }>
  saveTo(store: FileStore): Promise<SavedFile>
  saveTo(path: string | URL): Promise<{ size: number }>
  saveTo(...given: [] | [FileStore | string | URL]): Promise<unknown> {
    const { content, request } = this
    if (given.length === 0) return spill(content.through(), request, undefined)
    const [target] = given
    return isPath(target)
      ? saveAtPath(target, content.through(), request.limits.reserve)
      : target.put(content.through(target.bufferSize))
  }
}
