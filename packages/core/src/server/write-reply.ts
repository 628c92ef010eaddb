import type { Readable } from 'node:stream'
import { toHttpError } from '../errors/http-error.ts'
import type { StreamContent, Takeover } from '../http/content.ts'
import { isStreamContent, isTakeover } from '../http/content.ts'
import type { HttpRequest } from '../http/http-request.ts'
import type { Reply } from '../http/reply.ts'
import { timerDelay } from '../input/limits.ts'
import { errorReply, logError } from '../replies/error-reply.ts'
import { endLarge, LARGE_BODY } from './large-body.ts'
import { cookieLines, writeHead } from './write-head.ts'

/** Node.js 26 joins the writes of one turn into one chunk, unless the socket is corked already. */
function writeApart({ response, socket }: HttpRequest, chunk: string | Uint8Array): boolean {
  if (!response.chunkedEncoding) return response.write(chunk)
  socket.cork()
  const hasRoom = response.write(chunk)
  socket.uncork()
  return hasRoom
}

/** Resolves when the body is sent or the client has left, and rejects if the source fails. */
function pump(
  source: Readable,
  { size, keepsChunks }: StreamContent,
  request: HttpRequest,
  start: () => void,
): Promise<void> {
  const { response } = request
  return new Promise<void>((resolve, reject) => {
    let sent = 0
    let stall: NodeJS.Timeout | undefined
    const wrongSize = (): Error =>
      new Error(`A streamed reply does not have the ${size} bytes that it declared.`)
    const take = (chunk: string | Uint8Array): void => {
      try {
        sent += Buffer.byteLength(chunk)
        if (size !== undefined && sent > size) throw wrongSize()
        start()
        if (keepsChunks ? writeApart(request, chunk) : response.write(chunk)) return
        source.pause()
        stall ??= setTimeout(() => response.destroy(), timerDelay(request.limits.sendTimeout))
      } catch (error) {
        source.off('data', take)
        reject(error)
      }
    }
    const end = (): void => (size === undefined || sent === size ? resolve() : reject(wrongSize()))
    const cut = (): void => reject(source.errored ?? new Error('A streamed reply closed before its end.'))
    response.once('close', () => {
      clearTimeout(stall)
      resolve()
    })
    response.on('drain', () => {
      clearTimeout(stall)
      stall = undefined
      source.resume()
    })
    if (request.isClosed) resolve()
    else if (source.destroyed) cut()
    else source.on('error', reject).on('end', end).on('close', cut).on('data', take).resume()
  }).finally(() => source.destroy())
}

async function writeStream(request: HttpRequest, reply: Reply, content: StreamContent): Promise<void> {
  const { response } = request
  // The head waits for the first chunk, so that a source that fails at once still gets a 500.
  const start = (): void => {
    if (!response.headersSent) writeHead(request, reply, content.size)
  }
  const source = await content.open()
  if (content.live && !request.isClosed) {
    start()
    response.flushHeaders()
  }
  await pump(source, content, request, start)
  if (request.isClosed) return
  start()
  response.end()
}

function takeOver(request: HttpRequest, reply: Reply, takeover: Takeover): Promise<void> | undefined {
  const { upgradeHead, socket } = request
  if (!upgradeHead) throw new Error('Only an upgrade request can be taken over.')
  for (const line of cookieLines(request, reply) ?? []) reply.headers.append('set-cookie', line)
  if (socket.destroyed) return undefined
  request.takeOver()
  return takeover.run(socket, upgradeHead, reply.headers)
}

function send(request: HttpRequest, reply: Reply): Promise<void> | undefined {
  const { response } = request
  const { content, statusCode } = reply
  const isHead = request.method === 'HEAD'
  if (statusCode === 204 || statusCode === 304) {
    writeHead(request, reply.removeHeader('content-type').removeHeader('content-length'), undefined)
    response.end()
  } else if (content === undefined) {
    // A HEAD route of its own may state the length that GET would have.
    writeHead(request, reply, isHead ? undefined : 0)
    response.end()
  } else if (isTakeover(content)) {
    return takeOver(request, reply, content)
  } else if (isStreamContent(content)) {
    if (!isHead) return writeStream(request, reply, content)
    writeHead(request, reply, content.size)
    response.end()
  } else {
    const size = Buffer.byteLength(content)
    writeHead(request, reply, size)
    if (isHead) response.end()
    else if (size < LARGE_BODY) response.end(content)
    else endLarge(request, content)
  }
  return undefined
}

/** Once the head is out, the only way to say that the body is not whole is to break the connection. */
function fail(thrown: unknown, request: HttpRequest): void {
  if (request.isClosed && !request.isTakenOver) return
  const error = toHttpError(thrown)
  logError(error, request)
  try {
    if (request.isTakenOver) request.socket.destroy()
    else if (request.response.headersSent) request.response.destroy(error)
    else send(request, errorReply(error, request))
  } catch {
    request.response.destroy()
  }
}

/** Apart from `writeReply`, so that what waits for a socket's end does not keep the reply. */
function settled(sending: Promise<void>, request: HttpRequest): Promise<HttpRequest> {
  return sending.then(
    () => request,
    (thrown) => {
      fail(thrown, request)
      return request
    },
  )
}

/** Sends a reply. It never throws or rejects, and makes a promise only for a stream or a takeover. */
export function writeReply(request: HttpRequest, reply: Reply): Promise<HttpRequest> | undefined {
  try {
    const sending = send(request, reply)
    return sending && settled(sending, request)
  } catch (thrown) {
    fail(thrown, request)
    return undefined
  }
}
