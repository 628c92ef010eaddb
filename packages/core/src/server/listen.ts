import { once } from 'node:events'
import { readFile } from 'node:fs/promises'
import { createServer, type Server as HttpServer } from 'node:http'
import type { ServerHttp2Session } from 'node:http2'
import { type AddressInfo, Server as NetServer, type Socket } from 'node:net'
import { messageOf } from '../errors/http-error.ts'
import { LaunchError } from '../errors/launch-error.ts'
import { timerDelay } from '../input/limits.ts'
import { within } from './deadline.ts'
import { attach, type Endpoint } from './endpoint.ts'

export interface ListenOptions {
  /** Default 3000. With 0 the system picks a free one. */
  port?: number | undefined
  /** Default `127.0.0.1`. In a container, use `0.0.0.0`. */
  host?: string | undefined
  /** Each is the path of a PEM file, or the PEM itself. */
  tls?: { cert: string | Buffer; key: string | Buffer; passphrase?: string } | undefined
  /** Offers HTTP/2 beside HTTP/1.1 on the same port. It needs `tls`, and is the default with it. */
  http2?: boolean | undefined
  /** Milliseconds for a request's headers to arrive. Default 30,000. */
  headerTimeout?: number | undefined
  /** Milliseconds that an idle connection stays open. Default 75,000: a load balancer must be the one to close. */
  idleTimeout?: number | undefined
}

/** An open port. */
export interface Listener {
  readonly url: string
  readonly port: number
  /** Refuses new connections, and leaves those that are open. */
  stopAccepting(): void
  /** Closes every connection once what was written to it has gone out, or after `timeout` milliseconds. */
  hangUp(timeout: number): Promise<void>
}

async function pem(source: string | Buffer, name: string): Promise<string | Buffer> {
  if (!source?.length) {
    const advice =
      'Give tls: { cert, key }. For development, run "firesteel dev --https", or give tls: await selfSignedCertificate().'
    throw new LaunchError([`tls has no ${name}. ${advice}`])
  }
  if (typeof source !== 'string' || source.includes('-----BEGIN')) return source
  return readFile(source).catch((error) => {
    throw new LaunchError([`tls.${name} cannot be read (${messageOf(error)}). Give the path of a PEM file.`])
  })
}

async function create({
  tls,
  http2,
  headerTimeout = 30_000,
  idleTimeout = 75_000,
}: ListenOptions): Promise<HttpServer> {
  if (http2 && !tls) throw new LaunchError(['http2 needs tls, since browsers speak HTTP/2 over TLS only.'])
  const timeouts = {
    headersTimeout: headerTimeout,
    connectionsCheckingInterval: Math.min(5000, Math.ceil(headerTimeout / 2)),
    keepAliveTimeout: idleTimeout,
    // Bodies have timeouts of their own, which spare a slow upload that keeps moving.
    requestTimeout: 0,
  }
  if (!tls) return createServer(timeouts)
  const secure = {
    ...tls,
    // Node.js's other ways to give a certificate pass through.
    ...(['pfx', 'SNICallback'].some((way) => way in Object(tls)) && !tls.cert
      ? {}
      : { cert: await pem(tls.cert, 'cert'), key: await pem(tls.key, 'key') }),
    handshakeTimeout: headerTimeout,
  }
  try {
    ;(await import('node:tls')).createSecureContext(secure)
  } catch (error) {
    const advice = 'Give a certificate and its own key, both as PEM, and the passphrase if the key has one.'
    throw new LaunchError([`tls cannot be used (${messageOf(error)}). ${advice}`])
  }
  if (http2 === false) return (await import('node:https')).createServer({ ...secure, ...timeouts })
  const { createSecureServer } = await import('node:http2')
  const server = createSecureServer({ ...secure, allowHTTP1: true, settings: { maxConcurrentStreams: 256 } })
  server.on('session', (session) => closeWhenIdle(session, idleTimeout))
  // It takes the timeouts for its HTTP/1.1 connections as properties, and emits the same events.
  return Object.assign(server, timeouts) as unknown as HttpServer
}

function closeWhenIdle(session: ServerHttp2Session, idleTimeout: number): void {
  // close() lets open streams finish, so a quiet event stream is not cut.
  session.setTimeout(timerDelay(idleTimeout), () => session.close())
}

function explain(error: NodeJS.ErrnoException, host: string, port: number): Error {
  const fault = {
    EADDRINUSE: `Port ${port} on ${host} is in use. Stop what is using it, or choose another port.`,
    EACCES: `Port ${port} needs privileges that this process lacks. Choose one above 1023.`,
    EADDRNOTAVAIL: `${host} is not an address of this machine. Choose another host.`,
  }[error.code ?? '']
  return fault ? Object.assign(new LaunchError([fault]), { code: error.code }) : error
}

function track<Item extends NodeJS.EventEmitter>(items: Set<Item>): (item: Item) => void {
  function forget(this: Item): void {
    items.delete(this)
  }
  return (item) => void items.add(item.on('close', forget))
}

/** Opens a port and sends what arrives to `endpoint`. A busy port rejects with `code: 'EADDRINUSE'`. */
export async function listen(endpoint: Endpoint, options: ListenOptions): Promise<Listener> {
  const { port: wanted = 3000, host = '127.0.0.1', tls } = options
  const server = attach(await create(options), endpoint)
  const sockets = new Set<Socket>()
  const secureSockets = tls ? new Set<Socket>() : sockets
  const sessions = new Set<ServerHttp2Session>()
  server
    .on('connection', track(sockets))
    .on('secureConnection', track(secureSockets))
    .on('session', track(sessions))
  await once(server.listen(wanted, host), 'listening').catch((error) => {
    throw explain(error, host, wanted)
  })
  const { port } = server.address() as AddressInfo
  const shown = host === '0.0.0.0' || host === '::' ? 'localhost' : host
  let closed: Promise<unknown> | undefined
  const stopAccepting = (): void => {
    // An HTTP server's own close() also destroys connections whose reply is complete but not yet sent.
    closed ??= new Promise((resolve) => NetServer.prototype.close.call(server, resolve))
    for (const session of sessions) session.close()
  }
  return {
    url: `${tls ? 'https' : 'http'}://${shown.includes(':') ? `[${shown}]` : shown}:${port}`,
    port,
    stopAccepting,
    async hangUp(timeout) {
      stopAccepting()
      for (const socket of secureSockets) {
        if (!('alpnProtocol' in socket) || socket.alpnProtocol !== 'h2') socket.destroySoon()
      }
      await within(timeout, closed as Promise<unknown>)
      for (const session of sessions) session.destroy()
      for (const socket of sockets) socket.destroy()
      server.close()
    },
  }
}
