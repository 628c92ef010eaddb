// Values that are sent in a way that their author cannot have meant. Each route says so once.
import { ReadonlyHeaderMap } from '@firesteel/headers'
import type { HttpRequest } from '../http/http-request.ts'
import { Status } from './status.ts'

const statusNames = new Map<number, string>(
  Object.entries(Status).flatMap(([name, code]) => (code < 200 ? [] : [[code, name]])),
)
const warned = new WeakSet<object>()

function warn(request: HttpRequest, text: string): void {
  const route = request.current
  if (!route || warned.has(route)) return
  warned.add(route)
  request.log.warn(`${request.method} ${route.info?.path ?? request.path} returned ${text}`)
}

/** A number is sent as text, so one that was meant as a status would pass for a success. */
export function warnIfStatus(value: number, request: HttpRequest): void {
  const name = statusNames.get(value)
  if (name === undefined) return
  warn(
    request,
    `the number ${value}, which is sent as text and sets no status. For that status, return reply.empty(Status.${name}). For the text, return a string.`,
  )
}

/** Axum takes `(status, headers, body)`, but here a list is always JSON. */
export function warnOfList(list: readonly unknown[], request: HttpRequest): void {
  if (!(list[0] instanceof ReadonlyHeaderMap || list[1] instanceof ReadonlyHeaderMap)) return
  warn(
    request,
    'headers in an array, which is sent as JSON. To set them, return reply.from(body).setHeaders(headers).',
  )
}

/** A built-in such as `Headers`, `FormData`, a generator or a `Float32Array`, whose content JSON does not show as it is. */
export function warnIfOpaque(value: object, tag: string | undefined, request: HttpRequest): void {
  const isList = Symbol.iterator in value || ArrayBuffer.isView(value)
  if (!tag || !isList || 'toJSON' in value || value instanceof Map || value instanceof Set) return
  warn(
    request,
    `a ${tag}, which is sent as a JSON object and not as its content. Return an array, text, a Uint8Array or a reply.`,
  )
}
