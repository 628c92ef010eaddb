import { ReadonlyHeaderMap } from '@firesteel/headers'
import { toHttpError } from '../errors/http-error.ts'
import { errors } from '../errors/kinds.ts'
import { JsonContent } from '../http/content.ts'
import { Html } from '../http/html.ts'
import type { HttpRequest } from '../http/http-request.ts'
import { BINARY_TYPE, HTML_TYPE, JSON_TYPE, Reply, TEXT_TYPE } from '../http/reply.ts'
import { type ByteStream, isByteStream, streamContent } from '../http/stream-content.ts'
import { isThenable } from '../maybe-promise.ts'
import { noteAmendment } from './amendments.ts'
import { warnIfOpaque, warnIfStatus, warnOfList } from './surprises.ts'
import { fromResponse } from './web-response.ts'

/** A value that knows how to become a reply. `toReply` may return anything a handler may. */
export interface Responder {
  toReply(request: HttpRequest): unknown
}

export type Outcome = Reply | Error

export function hasToReply(value: unknown): value is Responder {
  return typeof (value as Partial<Responder> | null | undefined)?.toReply === 'function'
}

/** A reply that stands for `value`, which is made into one once there is a request. */
export function wrap<Wrapped extends Reply>(value: unknown): Wrapped {
  const wrapper = new Reply()
  wrapper.wrapped = { value, without: [] }
  return wrapper as Wrapped
}

/** A reply that stands for `value`, and already has the status that it is known to give. */
export function replyFrom<Made extends Reply>(value: unknown): Made {
  if (value instanceof Reply && !value.wrapped) return value.copy() as Made
  const wrapper = wrap<Made>(value)
  if (value === null || value instanceof Error) wrapper.error = toHttpError(value ?? errors.notFound())
  else if (value instanceof Reply) wrapper.error = value.error
  if (value instanceof Reply && value.statusCode !== 200) wrapper.defaultStatus(value.statusCode)
  else if (tagOf(value) === 'Response') wrapper.defaultStatus((value as Response).status)
  return wrapper
}

async function unwrap(outer: Reply, request: HttpRequest): Promise<Outcome> {
  const { value, without } = outer.wrapped as NonNullable<Reply['wrapped']>
  const inner = await toReply(value, request)
  if (!(inner instanceof Error)) return inner.removeHeaders(without).merge(outer.copy())
  // Headers that were set before the error was known, such as those of a file that is missing, were not meant for it.
  if (outer.error) noteAmendment(request, outer)
  return inner
}

/** Web classes are known by this, since the first touch of their globals loads all of fetch. */
const tagOf = (value: unknown): string | undefined =>
  (value as { [Symbol.toStringTag]?: string } | null | undefined)?.[Symbol.toStringTag]

function fromInstance(value: object, request: HttpRequest): Outcome | Promise<Outcome> {
  if (value instanceof Reply) return value.wrapped ? unwrap(value, request) : value.copy()
  if (value instanceof Error) return value
  if (isThenable(value)) return Promise.resolve(value).then((settled) => toReply(settled, request))
  if (hasToReply(value)) return toReply(value.toReply(request), request)
  if (value instanceof Html) return new Reply(undefined, HTML_TYPE, value.toString())
  if (value instanceof Uint8Array) return new Reply(undefined, BINARY_TYPE, value)
  if (value instanceof ArrayBuffer) return new Reply(undefined, BINARY_TYPE, new Uint8Array(value))
  if (isByteStream(value)) return new Reply(undefined, BINARY_TYPE, streamContent(value))
  const tag = tagOf(value)
  if (tag === 'Response') return fromResponse(value as Response)
  // The request's own are data to be shown. Sent back as headers, they would describe the wrong message.
  if (value instanceof ReadonlyHeaderMap && value !== request.headers) return new Reply().appendHeaders(value)
  if (value instanceof Blob) {
    const content = streamContent(() => value.stream() as ByteStream, { size: value.size })
    return new Reply(undefined, undefined, content).header('content-type', value.type || BINARY_TYPE)
  }
  warnIfOpaque(value, tag, request)
  return new Reply(undefined, JSON_TYPE, new JsonContent(value))
}

function isPlainData(value: object): boolean {
  if (Array.isArray(value)) return true
  return Object.getPrototypeOf(value) === Object.prototype && !hasToReply(value) && !isByteStream(value)
}

/** Whatever a handler returned, as a reply of this request's own or as an error. */
export function toReply(value: unknown, request: HttpRequest): Outcome | Promise<Outcome> {
  switch (typeof value) {
    case 'object':
      if (value === null) return errors.notFound()
      if (Array.isArray(value)) warnOfList(value, request)
      if (isPlainData(value)) return new Reply(undefined, JSON_TYPE, new JsonContent(value))
      return fromInstance(value, request)
    case 'string':
      return new Reply(undefined, TEXT_TYPE, value)
    case 'undefined':
      return new Reply()
    case 'number':
      warnIfStatus(value, request)
      return new Reply(undefined, TEXT_TYPE, String(value))
    case 'bigint':
      return new Reply(undefined, TEXT_TYPE, String(value))
    case 'boolean':
      return new Reply(undefined, JSON_TYPE, String(value))
    default:
      return new TypeError(
        `A handler returned a ${typeof value}, which cannot be sent. Return data or a reply.`,
      )
  }
}
