import {
  ContentDisposition,
  type CookieAttributes,
  type HeaderInit,
  HeaderMap,
  MediaType,
  mediaTypeForExtension,
  type TypedHeader,
  Vary,
} from '@firesteel/headers'
import type { HttpError } from '../errors/http-error.ts'
import { type Content, isStreamContent, JsonContent } from './content.ts'
import { type Cookie, formatCookie, removalOf } from './cookie.ts'
import type { HttpRequest } from './http-request.ts'
import type { BodyType } from './reply-types.ts'
import { type ByteStream, type StreamOptions, streamContent } from './stream-content.ts'

export const JSON_TYPE = 'application/json; charset=utf-8'
export const TEXT_TYPE = 'text/plain; charset=utf-8'
export const HTML_TYPE = 'text/html; charset=utf-8'
export const BINARY_TYPE = 'application/octet-stream'

const NO_COOKIES: readonly Cookie[] = []

/** The `Content-Type` for a media type, a shorthand such as `json`, or an extension such as `csv`. */
export function contentTypeOf(given: string | MediaType): string {
  if (typeof given !== 'string' || !/^\.?[\w-]+$/.test(given)) return given.toString()
  const type = MediaType.parseFlexible(given) ?? mediaTypeForExtension(given)
  if (type?.specificity === 2) return type.toString()
  throw new TypeError(
    `"${given}" is not a content type. Write one such as "text/csv", or a shorthand such as "json".`,
  )
}

/** A status, headers and a body. Each method changes the reply and returns it. */
export class Reply<Status extends number = number, Body extends BodyType = BodyType> {
  declare readonly '~types': { status: Status; body: Body }
  #status: number | undefined
  #reason: string | undefined
  /** The content type, until the first other header makes a map worth its cost. */
  #type: string | undefined
  #headers: HeaderMap | undefined
  /** The error that this reply answers, if any. */
  error: HttpError | undefined
  /** @internal */
  payload: Content | JsonContent
  /** What `cookie` made each `Set-Cookie` line from, since only the request can say whether it is `Secure`. */
  #cookies: ReadonlyMap<string, Cookie> | undefined
  /** @internal The text that a JSON value became, which is known to be well formed. */
  ownJson: string | undefined
  /** @internal A value that becomes a reply once there is a request. This reply's own fields then win. */
  wrapped: { value: unknown; without: readonly string[] } | undefined
  /** @internal The request this reply was readied for. Any other gets a copy, so a reply can be a constant. */
  owner: HttpRequest | undefined

  /** @internal */
  constructor(status?: number, type?: string, payload?: Content | JsonContent) {
    this.#status = status
    this.#type = type
    this.payload = payload
  }

  get statusCode(): number {
    return (this.wrapped && this.error?.status) ?? this.#status ?? 200
  }

  /** The custom reason phrase, if one was set. */
  get reason(): string | undefined {
    return this.#reason
  }

  get headers(): HeaderMap {
    if (!this.#headers) {
      this.#headers = new HeaderMap()
      if (this.#type !== undefined) this.#headers.set('content-type', this.#type)
    }
    return this.#headers
  }

  /** The body: text (JSON too), bytes, a stream that is not yet open, or nothing. */
  get content(): Content {
    return this.payload instanceof JsonContent ? this.payload.serialise() : this.payload
  }

  /** Sets the status. HTTP/2 has no reason phrase, so `reason` goes out on HTTP/1.1 only. */
  status<const Next extends number>(status: Next, reason?: string): Reply<Next, Body> {
    if (!Number.isInteger(status) || status < 200 || status > 599) {
      throw new RangeError(`A reply needs a status from 200 to 599, not ${status}.`)
    }
    if (reason !== undefined && /[^\t\x20-\x7e]/.test(reason)) {
      throw new TypeError('A reason phrase takes printable ASCII only.')
    }
    this.#status = status
    this.#reason = reason
    return this as Reply as Reply<Next, Body>
  }

  /** Sets a header, replacing its earlier values. A line break in the value is refused. */
  header<Value = string>(header: string | TypedHeader<Value>, value: NoInfer<Value>): this {
    const cookies = this.takeCookies()
    this.headers.set(header as TypedHeader<Value>, value)
    return this.#addCookies(cookies)
  }

  /** Sets many headers, as `header` does each. */
  setHeaders(headers: HeaderInit): this {
    const cookies = this.takeCookies()
    this.headers.setMany(headers)
    return this.#addCookies(cookies)
  }

  appendHeaders(headers: HeaderInit): this {
    this.headers.appendMany(headers)
    return this
  }

  removeHeaders(headers: readonly (string | { readonly name: string })[]): this {
    for (const header of headers) this.removeHeader(header)
    return this
  }

  /** Adds a value to a header, keeping its earlier ones. */
  appendHeader<Value = string>(header: string | TypedHeader<Value>, value: NoInfer<Value>): this {
    this.headers.append(header as TypedHeader<Value>, value)
    return this
  }

  removeHeader(header: string | { readonly name: string }): this {
    const name = typeof header === 'string' ? header : header.name
    this.headers.remove(name)
    if (this.wrapped) this.wrapped = { value: this.wrapped.value, without: [...this.wrapped.without, name] }
    return this
  }

  /** Sets the content type: a media type, a shorthand such as `json`, or an extension such as `csv`. */
  type(type: string | MediaType): this {
    return this.header('content-type', contentTypeOf(type))
  }

  /** Adds a request header's name to `Vary`, once. */
  vary(name: string): this {
    const names = this.headers.get(Vary) ?? []
    const lower = name.toLowerCase()
    return names.includes(lower) || names.includes('*') ? this : this.header(Vary, [...names, lower])
  }

  /** Has the browser save the body under `filename`, which may be in any script. */
  attachment(filename: string): this {
    return this.header(ContentDisposition, { type: 'attachment', filename })
  }

  /** Sets a cookie, with the same defaults as the request's jar. */
  cookie(name: string, value: string, attributes?: CookieAttributes): this {
    return this.#addCookies([{ ...attributes, name, value }])
  }

  #addCookies(cookies: readonly Cookie[]): this {
    for (const cookie of cookies) {
      const line = formatCookie(cookie, this.owner)
      this.headers.append('set-cookie', line)
      this.#cookies = new Map(this.#cookies).set(line, cookie)
    }
    return this
  }

  /** @internal Takes out of the headers those lines of `cookie` that are still there. */
  takeCookies(): readonly Cookie[] {
    const made = this.#cookies
    if (!made) return NO_COOKIES
    const lines = this.headers.getAll('set-cookie')
    this.headers.setMany({ 'set-cookie': lines.filter((line) => !made.has(line)) })
    this.#cookies = undefined
    return lines.flatMap((line) => made.get(line) ?? [])
  }

  /** Removes a cookie. `path` and `domain` must be those it was set with. */
  removeCookie(name: string, attributes?: CookieAttributes): this {
    return this.cookie(name, '', removalOf(attributes))
  }

  /** Replaces the body, and keeps the content type. */
  body(body: string | Uint8Array | ByteStream, options?: StreamOptions): Reply<Status> {
    this.payload =
      typeof body === 'string' || body instanceof Uint8Array ? body : streamContent(body, options)
    if (isStreamContent(this.payload)) this.owner?.defer(this.payload.release)
    return this
  }

  /** Takes on the other reply's status, body and headers, wherever it has them. */
  merge(other: Reply): Reply {
    this.#status = other.#status ?? this.#status
    if (other.#status !== undefined) this.#reason = other.#reason
    if (other.payload !== undefined || other.wrapped) this.payload = other.payload
    if (other.wrapped) this.removeHeader('content-type')
    this.wrapped = other.wrapped ?? this.wrapped
    const theirs = [...other.headers]
    const cookies = this.takeCookies()
    for (const [name] of theirs) this.headers.remove(name)
    return this.#addCookies(cookies).#append(theirs, other)
  }

  /** Keeps this reply's status and body where it has them, and appends the other's headers. */
  join(other: Reply): Reply {
    if (this.#status === undefined) this.#reason = other.#reason
    this.#status ??= other.#status
    if (this.payload === undefined && !this.wrapped) {
      this.payload = other.payload
      this.wrapped = other.wrapped
    }
    // A body has one type.
    const typed = this.headers.has('content-type') || (this.wrapped && this.wrapped !== other.wrapped)
    return this.#append(
      [...other.headers].filter(([name]) => !typed || name !== 'content-type'),
      other,
    )
  }

  #append(headers: (readonly [string, string])[], other: Reply): this {
    for (const [name, value] of headers) this.headers.append(name, value)
    if (other.#cookies) this.#cookies = new Map([...(this.#cookies ?? []), ...other.#cookies])
    return this
  }

  /** @internal */
  get hasHeaders(): boolean {
    return this.#headers !== undefined
  }

  /** @internal A fresh list: name, value, name, value. */
  rawHeaders(): string[] {
    if (this.#headers) return this.#headers.toRawHeaders()
    return this.#type === undefined ? [] : ['content-type', this.#type]
  }

  /** @internal */
  defaultStatus(status: number): void {
    this.#status ??= status
  }

  /** @internal */
  addMissingHeaders(init: HeaderInit): void {
    const cookies = this.takeCookies()
    this.headers.appendMany([...new HeaderMap(init)].filter(([name]) => !this.headers.has(name)))
    this.#addCookies(cookies)
  }

  /** @internal */
  copy(): Reply {
    const copy = new Reply(this.#status, this.#type, this.payload)
    copy.#reason = this.#reason
    copy.#headers = this.#headers?.clone()
    copy.#cookies = this.#cookies
    copy.error = this.error
    return copy
  }

  /** @internal Readies the reply for middleware and the socket. It throws if the JSON cannot be written. */
  seal(request: HttpRequest): this {
    if (this.payload instanceof JsonContent)
      this.payload = this.ownJson = this.payload.serialise(request.toJson)
    else if (isStreamContent(this.payload)) request.defer(this.payload.release)
    this.owner = request
    return this.#addCookies(this.takeCookies())
  }
}
