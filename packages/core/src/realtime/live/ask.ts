import { createHash } from 'node:crypto'
import { IncomingMessage, ServerResponse } from 'node:http'
import type { Socket } from 'node:net'
import type { HttpError } from '../../errors/http-error.ts'
import { errors } from '../../errors/kinds.ts'
import { clientKey } from '../../http/address-key.ts'
import { HttpRequest } from '../../http/http-request.ts'
import type { Reply } from '../../http/reply.ts'
import { errorReply } from '../../replies/error-reply.ts'
import { endRequest } from '../../server/end-request.ts'
import { respondTo } from '../../server/observe-request.ts'

const LONGEST_URL = 8192
const RUN_TIMEOUT = 30_000

/** Those of the upgrade itself, and those that would ask for anything but the whole reply as plain JSON. */
const unwanted =
  /^(?:connection|upgrade|sec-websocket-.*|accept|accept-encoding|if-.*|range|content-.*|expect|x-request-id)$/i

/** A route's reply, as a frame carries it. */
export interface Answer {
  status: number
  /** JSON. */
  body: string
  /** What must differ for it to be news. An error's time and id do not count. */
  digest: string
  /** Milliseconds after which it is worth asking again, if the server has named them. */
  retryAfter: number
}

/** A path and query as a browser would send them, or the reason why `url` is not one. */
export function targetOf(url: unknown): string | HttpError {
  const base = 'http://this.invalid'
  const isPath = typeof url === 'string' && url.length <= LONGEST_URL && url.startsWith('/')
  const parsed = isPath && URL.canParse(url, base) && new URL(url, base)
  if (parsed && parsed.origin === base && !url.startsWith('//')) return parsed.pathname + parsed.search
  const message = `url must be a path of this app, such as /api/tasks, of at most ${LONGEST_URL} characters.`
  return errors.badRequest(message, { code: 'INVALID_WATCH' })
}

export function answerOf(reply: Reply, request: HttpRequest): Answer {
  const { content = 'null', statusCode: status, error, headers } = reply
  const type = headers.get('content-type') ?? 'application/json'
  const isJson = /[/+]json\s*(?:;|$)/i.test(type)
  if (typeof content !== 'string' || !(isJson || status >= 300 || type.startsWith('text/plain'))) {
    return refusal(
      errors.notAcceptable('Only a route that answers with JSON can be watched.', { code: 'NOT_WATCHABLE' }),
      request,
    )
  }
  // Text that a handler has merely called JSON must not be able to break out of its frame.
  const body =
    isJson && (content === reply.ownJson || isWellFormed(content)) ? content : JSON.stringify(content)
  const essence = error ? `${error.code} ${error.message}` : body
  const digest = status + createHash('sha256').update(essence).digest('base64')
  return { status, body, digest, retryAfter: Number(headers.get('retry-after')) * 1000 || 0 }
}

function isWellFormed(json: string): boolean {
  try {
    JSON.parse(json)
    return true
  } catch {
    return false
  }
}

export function refusal(error: HttpError, request: HttpRequest): Answer {
  return answerOf(errorReply(error, request), request)
}

/** A GET from whoever opened the socket: it has their address, cookies and other headers. */
export function requestLike(opener: HttpRequest, target: string): HttpRequest {
  const { raw: upgrade, settings } = opener
  const raw = Object.assign(new IncomingMessage(upgrade.socket as Socket), {
    method: 'GET',
    url: target,
    httpVersion: '1.1',
    httpVersionMajor: 1,
    httpVersionMinor: 1,
    complete: true,
  })
  raw.rawHeaders = upgrade.rawHeaders.filter((_, at, all) => !unwanted.test(all[at - (at % 2)] as string))
  raw.rawHeaders.push('accept', 'application/json')
  raw.headers = { accept: 'application/json' }
  for (const [name, value] of Object.entries(upgrade.headers))
    if (!unwanted.test(name)) raw.headers[name] = value
  raw.push(null)
  const request = new HttpRequest(raw, new ServerResponse(raw), settings)
  request.payer = clientKey(opener)
  return request
}

/** Takes a request through the app's whole pipeline. Its reply goes to no connection. */
export async function ask(request: HttpRequest): Promise<Answer> {
  let timer: NodeJS.Timeout | undefined
  const late = new Promise<Reply>((resolve) => {
    timer = setTimeout(() => {
      const error = errors.unavailable(`The route gave no reply in ${RUN_TIMEOUT} ms.`, {
        code: 'REQUEST_TIMEOUT',
      })
      request.log.error({ path: request.path }, `A watched route gave no reply in ${RUN_TIMEOUT} ms`)
      request.abort(error)
      resolve(errorReply(error, request))
    }, RUN_TIMEOUT).unref()
  })
  const answer = answerOf(await Promise.race([respondTo(request, 'watch'), late]), request)
  clearTimeout(timer)
  void endRequest(request)
  return answer
}
