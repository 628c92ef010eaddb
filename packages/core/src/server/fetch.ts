import { request as httpRequest, type IncomingMessage } from 'node:http'
import { type Duplex, pipeline, Readable } from 'node:stream'
import { HeaderMap } from '@firesteel/headers'

const statusesWithNoBody = new Set([204, 205, 304])

function toResponse(message: IncomingMessage, method: string): Response {
  const status = message.statusCode as number
  const isEmpty = method === 'HEAD' || statusesWithNoBody.has(status)
  if (isEmpty) message.resume()
  const headers = HeaderMap.fromNode(message.rawHeaders).toHeaders()
  headers.delete('connection')
  const body = isEmpty ? null : (Readable.toWeb(message) as ReadableStream)
  return new Response(body, { status, statusText: message.statusMessage ?? '', headers })
}

/** Sends a web `Request` as HTTP over `connection`, so that it takes the very path that any other request takes. */
export function fetchOver(connection: Duplex, request: Request): Promise<Response> {
  const { host, pathname, search } = new URL(request.url)
  const { method, body, signal } = request
  const headers = { host, ...new HeaderMap(request.headers).toNode() }
  // Unless told, Node.js gives the body of a DELETE no framing at all.
  const framing = body && !request.headers.has('content-length') ? { 'transfer-encoding': 'chunked' } : {}
  return new Promise((resolve, reject) => {
    const outgoing = httpRequest({
      method,
      path: pathname + search,
      headers: { ...headers, ...framing },
      signal,
      createConnection: () => connection,
    })
    outgoing.on('response', (message) => resolve(toResponse(message, method)))
    outgoing.on('error', (error) => reject(signal.aborted ? signal.reason : error))
    if (!body) return void outgoing.end()
    pipeline(Readable.fromWeb(body as Parameters<typeof Readable.fromWeb>[0]), outgoing, (error) => {
      if (error) reject(signal.aborted ? signal.reason : error)
    })
  })
}
