import { Cookie, SetCookie } from '@firesteel/headers'

interface Stored {
  name: string
  value: string
  path: string
  expiresAt: number
}

function pathMatches(requestPath: string, path: string): boolean {
  return requestPath === path || requestPath.startsWith(path.endsWith('/') ? path : `${path}/`)
}

/** Keeps one site's cookies by name, path and expiry, as a browser does (RFC 6265 section 5). */
export class CookieStore {
  readonly #cookies = new Map<string, Stored>()

  /** The value of a cookie that has not expired. */
  get(name: string): string | undefined {
    return this.#live().find((cookie) => cookie.name === name)?.value
  }

  set(name: string, value: string): void {
    this.#keep({ name, value, path: '/', expiresAt: Number.POSITIVE_INFINITY })
  }

  clear(): void {
    this.#cookies.clear()
  }

  /** @internal */
  remember(lines: readonly string[], requestPath: string): void {
    for (const cookie of lines.flatMap((line) => SetCookie.parse(line) ?? [])) {
      const { name, value, maxAge, expires } = cookie
      const path = cookie.path ?? (requestPath.slice(0, requestPath.lastIndexOf('/')) || '/')
      const expiresAt = maxAge === undefined ? expires?.getTime() : Date.now() + maxAge * 1000
      this.#keep({ name, value, path, expiresAt: expiresAt ?? Number.POSITIVE_INFINITY })
    }
  }

  /** @internal */
  headerFor(requestPath: string): string | undefined {
    const sent = this.#live().filter(({ path }) => pathMatches(requestPath, path))
    sent.sort((a, b) => b.path.length - a.path.length)
    return sent.map(({ name, value }) => Cookie.format(new Map([[name, value]]))).join('; ') || undefined
  }

  #keep(cookie: Stored): void {
    this.#cookies.set(`${cookie.name};${cookie.path}`, cookie)
  }

  #live(): Stored[] {
    return [...this.#cookies.values()].filter(({ expiresAt }) => expiresAt > Date.now())
  }
}
