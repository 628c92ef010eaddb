/** Where a server is, read from its URL. */
export interface RedisAddress {
  /** Host and port, for messages. It never holds the password. */
  name: string
  host: string
  port: number
  db: number
  username: string | undefined
  password: string | undefined
  isSecure: boolean
}

function refuse(fault: string): never {
  throw new TypeError(
    `The Redis URL ${fault}. Write it as redis://user:password@host:6379/0, or rediss:// for TLS.`,
  )
}

function decode(text: string): string | undefined {
  try {
    return decodeURIComponent(text) || undefined
  } catch {
    return refuse('has a stray % in its user or password, which must be %25')
  }
}

/** Strict, since the client library would take a malformed URL for a host name and show it, password and all. */
export function parseRedisUrl(text: string): RedisAddress {
  if (!URL.canParse(text)) refuse('is malformed; a #, / or ? in a password must be percent-encoded')
  const url = new URL(text)
  if (url.protocol !== 'redis:' && url.protocol !== 'rediss:') refuse('has another scheme')
  if (url.hostname === '') refuse('has no host')
  if (!/^\/?\d{0,5}$/.test(url.pathname)) refuse('has a path that is not a database number')
  if (url.search || url.hash) refuse('has a query or fragment, which is not supported')
  const port = Number(url.port || 6379)
  return {
    name: `${url.hostname}:${port}`,
    host: url.hostname.replace(/^\[|\]$/g, ''),
    port,
    db: Number(url.pathname.slice(1)),
    username: decode(url.username),
    password: decode(url.password),
    isSecure: url.protocol === 'rediss:',
  }
}
