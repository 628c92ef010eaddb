import { randomBytes } from 'node:crypto'
import type { IncomingMessage } from 'node:http'
import type { Readable } from 'node:stream'
import type { MultipartUpload } from '@aws-sdk/client-s3'
import {
  type ByteRange,
  errors,
  type FileStore,
  type SavedFile,
  type StoredFile,
  type SweepOptions,
} from 'firesteel'
import { Bucket } from './bucket.ts'
import { assertOptions, LEAST_PART_SIZE, type S3Options } from './options.ts'
import { putObject } from './put-object.ts'
import { trim } from './trim-range.ts'

const DAY = 24 * 60 * 60 * 1000

/** The same as the disk store's. Any other object in the bucket is not ours, and is never listed or touched. */
const keyPattern = /^[\da-f]{32}$/

class S3Store implements FileStore {
  readonly name: string
  readonly #bucket: Bucket
  readonly #prefix: string
  readonly #partSize: number

  constructor(options: S3Options) {
    const { bucket, endpoint, prefix = '', partSize = LEAST_PART_SIZE } = options
    this.name = `S3 (${endpoint ? `${new URL(endpoint).host}/` : ''}${bucket}/${prefix})`
    this.#bucket = new Bucket(options)
    this.#prefix = prefix
    this.#partSize = partSize
  }

  async put(source: AsyncIterable<Uint8Array>): Promise<SavedFile> {
    const key = randomBytes(16).toString('hex')
    return { key, ...(await putObject(this.#bucket, this.#prefix + key, source, this.#partSize)) }
  }

  async get(key: string, range?: ByteRange): Promise<Readable> {
    const wanted = { ...this.#object(key), Range: range && `bytes=${range.start}-${range.end}` }
    const found = keyPattern.test(key) ? await this.#bucket.find((s3) => s3.getObject(wanted)) : undefined
    if (!found) throw errors.notFound('No such file')
    const body = found.Body as IncomingMessage
    // From here on the reader sets the pace: a paused video leaves the connection silent, and that is no fault.
    body.socket?.setTimeout(0)
    const count = range && range.end - range.start + 1
    if (!range || !count || (found.ContentRange && found.ContentLength === count)) return body
    return trim(body, found.ContentRange ? 0 : range.start, count)
  }

  async stat(key: string): Promise<StoredFile | undefined> {
    if (!keyPattern.test(key)) return undefined
    const found = await this.#bucket.find((s3) => s3.headObject(this.#object(key)))
    return found && { key, size: found.ContentLength ?? 0, storedAt: found.LastModified ?? new Date() }
  }

  async delete(key: string): Promise<void> {
    if (keyPattern.test(key)) await this.#bucket.find((s3) => s3.deleteObject(this.#object(key)))
  }

  async *list(): AsyncGenerator<StoredFile> {
    let Marker: string | undefined
    do {
      const page = await this.#bucket.call((s3) => s3.listObjects({ ...this.#scope, Marker }))
      for (const { Key, Size = 0, LastModified = new Date() } of page.Contents ?? []) {
        const key = this.#keyOf(Key)
        if (key) yield { key, size: Size, storedAt: LastModified }
      }
      Marker = page.IsTruncated ? page.Contents?.at(-1)?.Key : undefined
    } while (Marker !== undefined)
  }

  async sweep({ olderThan = DAY }: SweepOptions = {}): Promise<number> {
    const cutoff = Date.now() - olderThan
    let count = 0
    for await (const { Key, UploadId, Initiated = new Date() } of this.#unfinished()) {
      if (!this.#keyOf(Key) || Initiated.getTime() > cutoff) continue
      const upload = { Bucket: this.#bucket.name, Key, UploadId }
      if (await this.#hasPartSince(upload, cutoff)) continue
      if (await this.#bucket.find((s3) => s3.abortMultipartUpload(upload))) count++
    }
    return count
  }

  async *#unfinished(): AsyncGenerator<MultipartUpload> {
    let from = {}
    for (;;) {
      const page = await this.#bucket.call((s3) => s3.listMultipartUploads({ ...this.#scope, ...from }))
      yield* page.Uploads ?? []
      if (!page.IsTruncated) return
      from = { KeyMarker: page.NextKeyMarker, UploadIdMarker: page.NextUploadIdMarker }
    }
  }

  /** An upload that began long ago may still be moving. */
  async #hasPartSince(
    upload: Record<'Bucket' | 'Key' | 'UploadId', string | undefined>,
    time: number,
  ): Promise<boolean> {
    let PartNumberMarker: string | undefined
    do {
      const page = await this.#bucket.find((s3) => s3.listParts({ ...upload, PartNumberMarker }))
      if (page?.Parts?.some(({ LastModified }) => Number(LastModified) > time)) return true
      PartNumberMarker = page?.IsTruncated ? page.NextPartNumberMarker : undefined
    } while (PartNumberMarker !== undefined)
    return false
  }

  get #scope(): { Bucket: string; Prefix: string } {
    return { Bucket: this.#bucket.name, Prefix: this.#prefix }
  }

  #object(key: string): { Bucket: string; Key: string } {
    return { Bucket: this.#bucket.name, Key: this.#prefix + key }
  }

  #keyOf(objectName = ''): string | undefined {
    const key = objectName.slice(this.#prefix.length)
    return keyPattern.test(key) ? key : undefined
  }
}

/** A file store in an S3 bucket, which must exist. It connects on first use, and needs no closing. */
export function s3Store(options: S3Options): FileStore {
  assertOptions(options)
  return new S3Store(options)
}
