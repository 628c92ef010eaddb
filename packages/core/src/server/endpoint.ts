import type { IncomingMessage, Server, ServerResponse } from 'node:http'
import type { Http2ServerResponse } from 'node:http2'
import type { Duplex } from 'node:stream'
import type { RawRequest } from '../http/http-request.ts'
import { declaresBody } from './end-request.ts'
import { flushReplies } from './reply-batch.ts'

export type RequestListener = (request: RawRequest, response: ServerResponse | Http2ServerResponse) => void

/** The listeners for a Node.js server's events. */
export interface Endpoint {
  /** For `request`. */
  readonly listener: RequestListener
  /** For `checkContinue`: `100 Continue` is then sent only when a route starts to read the body. */
  readonly continueListener: RequestListener
  /** For `upgrade`, which WebSocket routes need. */
  readonly upgradeListener: (request: IncomingMessage, socket: Duplex, head: Buffer) => void
}

export function attach(server: Server, endpoint: Endpoint): Server {
  // Node.js ends a connection at malformed bytes, and a listener for the event would replace its answer to them.
  const emit: (event: string, ...values: unknown[]) => boolean = server.emit.bind(server)
  server.emit = (event: string, ...values: unknown[]): boolean => {
    if (event === 'clientError') flushReplies()
    return emit(event, ...values)
  }
  // Where Node.js asks, a POST that offers h2c is an ordinary request, and its connection stays open.
  return Object.assign(server, { shouldUpgradeCallback: (raw: IncomingMessage) => !declaresBody(raw) })
    .on('request', endpoint.listener)
    .on('checkContinue', endpoint.continueListener)
    .on('upgrade', endpoint.upgradeListener)
}
