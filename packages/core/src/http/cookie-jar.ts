import { type CookieAttributes, Cookie as CookieHeader } from '@firesteel/headers'
import { formatCookie, removalOf } from './cookie.ts'
import type { HttpRequest } from './http-request.ts'
import type { Keyring } from './keyring.ts'

export const NO_SECRET_KEY = 'needs a secret key, and the app has none. Pass secretKey to serve().'

/** Reads the request's cookies and sets cookies on its reply, whatever that reply turns out to be. */
export interface Cookies {
  /** The value, including one set earlier in this request. */
  get(name: string): string | undefined
  has(name: string): boolean
  /** Defaults: `Path=/`, `HttpOnly`, `SameSite=Lax`, and `Secure` over HTTPS. */
  set(name: string, value: string, attributes?: CookieAttributes): void
  /** `path` and `domain` must be those the cookie was set with. */
  remove(name: string, attributes?: CookieAttributes): void
}

/** The cookies of one request. */
export class CookieJar implements Cookies {
  readonly #request: HttpRequest
  readonly #values: Map<string, string>
  /** @internal `Set-Cookie` lines, by what identifies a cookie to a browser. */
  changes: Map<string, string> | undefined

  /** @internal */
  constructor(request: HttpRequest) {
    this.#request = request
    this.#values = CookieHeader.parse(request.raw.headers.cookie ?? '') ?? new Map()
  }

  get(name: string): string | undefined {
    return this.#values.get(name)
  }

  has(name: string): boolean {
    return this.#values.has(name)
  }

  set(name: string, value: string, attributes: CookieAttributes = {}): void {
    const line = formatCookie({ ...attributes, name, value }, this.#request)
    this.changes ??= new Map()
    this.changes.set(`${name};${attributes.domain};${attributes.path ?? '/'}`, line)
    this.#values.set(name, value)
  }

  remove(name: string, attributes?: CookieAttributes): void {
    this.set(name, '', removalOf(attributes))
    this.#values.delete(name)
  }

  [Symbol.iterator](): Iterator<[name: string, value: string]> {
    return this.#values.entries()
  }

  /** Cookies that the client can read but not change. A forged one reads as absent. */
  get signed(): Cookies {
    return this.#sealed('signed')
  }

  /** Cookies that the client can neither read nor change. A forged one reads as absent. */
  get encrypted(): Cookies {
    return this.#sealed('encrypted')
  }

  #sealed(kind: keyof Keyring): Cookies {
    const seal = this.#request.settings.keyring?.[kind]
    if (!seal) throw new Error(`request.cookies.${kind} ${NO_SECRET_KEY}`)
    const get = (name: string): string | undefined => {
      const sealed = this.get(name)
      return sealed === undefined ? undefined : seal.open(name, sealed)
    }
    return {
      get,
      has: (name) => get(name) !== undefined,
      set: (name, value, attributes) => this.set(name, seal.close(name, value), attributes),
      remove: (name, attributes) => this.remove(name, attributes),
    }
  }
}
