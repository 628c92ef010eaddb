import { createServer, type IncomingMessage, type Server, ServerResponse } from 'node:http'
import type { Socket } from 'node:net'
import type { Duplex } from 'node:stream'
import { HttpRequest } from '../http/http-request.ts'
import type { Reply } from '../http/reply.ts'
import type { RouteInfo } from '../http/route-info.ts'
import type { Settings } from '../http/settings.ts'
import type { Hook } from '../routing/router.ts'
import { within } from './deadline.ts'
import { declaresBody, endRequest } from './end-request.ts'
import { attach, type Endpoint, type RequestListener } from './endpoint.ts'
import { fetchOver } from './fetch.ts'
import { MemorySocket } from './memory-socket.ts'
import { respondTo } from './observe-request.ts'
import { batchReply, flushReplies } from './reply-batch.ts'
import { writeReply } from './write-reply.ts'

/** An app that has passed its launch checks and run its start hooks, and has no port of its own. */
export interface Application extends Endpoint {
  readonly routes: readonly RouteInfo[]
  /** Answers a web `Request` in this process. */
  fetch(request: Request): Promise<Response>
  /** Ends sockets and event streams, waits for requests until `shutdownTimeout`, then runs the stop hooks. */
  close(): Promise<void>
}

/** How long requests that were cut off get to run their clean-ups. */
const LAST_CALL = 1000

/** Whether the body of an upgrade request arrives as any other does. Earlier versions leave it on the socket. */
const PARSES_UPGRADE_BODIES = Number.parseInt(process.versions.node, 10) >= 26

function ignore(): void {}

function passDrainOn(this: { _httpMessage?: ServerResponse | null }): void {
  this._httpMessage?.emit('drain')
}

/** Node.js makes no response to an upgrade request. There is none either if one before it is still being answered. */
function responseOn(socket: Duplex, raw: IncomingMessage): ServerResponse | undefined {
  const response = new ServerResponse(raw)
  response.shouldKeepAlive = false
  try {
    response.assignSocket(socket as Socket)
  } catch {
    return void socket.destroy()
  }
  socket.on('drain', passDrainOn)
  return response
}

export class RunningApp implements Application {
  readonly settings: Settings
  readonly #stopHooks: readonly Hook[]
  readonly #memorySockets = new Set<Duplex>()
  #inProcess: Server | undefined
  #withoutUpgrades: Server | undefined
  #active = 0
  #onIdle: (() => void) | undefined
  #closed: Promise<void> | undefined

  constructor(settings: Settings, stopHooks: readonly Hook[]) {
    this.settings = settings
    this.#stopHooks = stopHooks
  }

  get routes(): readonly RouteInfo[] {
    return this.settings.routes
  }

  readonly listener: RequestListener = (raw, response) => {
    this.#serve(new HttpRequest(raw, response as ServerResponse, this.settings))
  }

  readonly continueListener: RequestListener = (raw, response) => {
    const request = new HttpRequest(raw, response as ServerResponse, this.settings)
    request.awaitsContinue = true
    this.#serve(request)
  }

  readonly upgradeListener = (raw: IncomingMessage, socket: Duplex, head: Buffer): void => {
    flushReplies()
    // Node.js has let go of the socket, so an error on it would now end the process.
    socket.on('error', ignore)
    if (!declaresBody(raw)) this.#serveUpgrade(raw, socket, head)
    else if (PARSES_UPGRADE_BODIES) this.#servePlainly(raw)
    else this.#parseAgain(raw, socket, head)
  }

  #serveUpgrade(raw: IncomingMessage, socket: Duplex, head: Buffer): void {
    const response = responseOn(socket, raw)
    if (!response) return
    response.once('finish', () => socket.end(() => socket.destroy()))
    const request = new HttpRequest(raw, response, this.settings)
    request.upgradeHead = head
    this.#serve(request)
  }

  /** Curl and Java offer h2c on a POST. The offer is passed over. */
  #servePlainly(raw: IncomingMessage): void {
    const { socket } = raw
    const response = responseOn(socket, raw)
    if (!response) return
    response.once('finish', () => socket.destroySoon())
    socket.once('close', () => raw.complete || raw.destroy())
    const awaitsContinue = /100-continue/i.test(raw.headers.expect ?? '')
    ;(awaitsContinue ? this.continueListener : this.listener)(raw, response)
  }

  /** The same, where the body has to be read by another server, which is shown no offer. */
  #parseAgain(raw: IncomingMessage, socket: Duplex, head: Buffer): void {
    this.#withoutUpgrades ??= createServer(this.listener).on('checkContinue', this.continueListener)
    let text = `${raw.method} ${raw.url} HTTP/${raw.httpVersion}\r\nconnection: close\r\n`
    for (let at = 0; at < raw.rawHeaders.length; at += 2) {
      const name = raw.rawHeaders[at] as string
      if (!/^(connection|upgrade)$/i.test(name)) text += `${name}: ${raw.rawHeaders[at + 1]}\r\n`
    }
    socket.unshift(Buffer.concat([Buffer.from(`${text}\r\n`, 'latin1'), head]))
    this.#withoutUpgrades.emit('connection', socket)
  }

  #serve(request: HttpRequest): void {
    this.#active++
    const reply = respondTo(request, 'request')
    if (reply instanceof Promise) void reply.then((ready) => this.#send(request, ready))
    else this.#send(request, reply)
  }

  #send(request: HttpRequest, reply: Reply): void {
    // Only text, or no body at all, can wait: bytes might be changed meanwhile.
    if (typeof reply.payload === 'object' || !this.settings.batchReplies) this.#write(request, reply)
    else batchReply(this.#write, request, reply)
  }

  readonly #write = (request: HttpRequest, reply: Reply): void => {
    const writing = writeReply(request, reply)
    if (writing) void writing.then(this.#end)
    else this.#end(request)
  }

  readonly #end = (request: HttpRequest): void => {
    const ending = endRequest(request)
    if (ending) void ending.then(this.#done)
    else this.#done()
  }

  readonly #done = (): void => {
    if (--this.#active === 0) this.#onIdle?.()
  }

  /** The client's end of a connection to this app that never leaves the process. */
  connect(isSecure = false): Duplex {
    this.#inProcess ??= attach(createServer(), this)
    const [client, server] = MemorySocket.pair()
    this.#memorySockets.add(server.once('close', () => this.#memorySockets.delete(server)))
    this.#inProcess.emit('connection', isSecure ? Object.assign(server, { encrypted: true }) : server)
    return client
  }

  readonly fetch = (request: Request): Promise<Response> =>
    fetchOver(this.connect(request.url.startsWith('https:')), request)

  /** `hangUp` closes the server's connections, in the milliseconds that are left. */
  close(hangUp?: (timeout: number) => Promise<void>): Promise<void> {
    this.#closed ??= this.#shutDown(hangUp)
    return this.#closed
  }

  async #shutDown(hangUp: ((timeout: number) => Promise<void>) | undefined): Promise<void> {
    const { settings } = this
    const deadline = Date.now() + settings.shutdownTimeout
    settings.beginClosing()
    if (!(await this.#idle(settings.shutdownTimeout))) {
      settings.log.warn(`Cutting off ${this.#active} unfinished requests at the shutdown deadline`)
      for (const socket of this.#memorySockets) socket.destroy()
    }
    await hangUp?.(Math.max(0, deadline - Date.now()))
    await this.#idle(LAST_CALL)
    for (const hook of this.#stopHooks.toReversed()) {
      try {
        await hook()
      } catch (error) {
        settings.log.error({ err: error }, 'A stop hook failed')
      }
    }
  }

  async #idle(timeout: number): Promise<boolean> {
    if (this.#active === 0) return true
    return within(
      timeout,
      new Promise<void>((resolve) => {
        this.#onIdle = resolve
      }),
    )
  }
}
