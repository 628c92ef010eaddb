import { HttpError, messageOf, toHttpError } from '../errors/http-error.ts'
import type { HttpRequest } from '../http/http-request.ts'
import { Reply } from '../http/reply.ts'
import { amend } from '../replies/amendments.ts'
import { errorReply, logError } from '../replies/error-reply.ts'
import { hasToReply, toReply } from '../replies/to-reply.ts'
import { concealed } from './concealed-error.ts'
import { applyDeclared, type CatcherResponses } from './declared-catcher.ts'

/** Turns an error into anything a handler may return, or into `undefined` to leave it to the next catcher. */
export type Catcher<Caught = HttpError> = (error: Caught, request: HttpRequest) => unknown

export type ErrorClass<Caught = unknown> = abstract new (...parameters: never[]) => Caught

export interface CatcherEntry {
  readonly selector: number | ErrorClass | undefined
  readonly run: Catcher<never>
  readonly responses?: CatcherResponses | undefined
}

function precedence({ selector }: CatcherEntry): number {
  if (selector === undefined) return 2
  return typeof selector === 'number' ? 1 : 0
}

function ancestors({ selector }: CatcherEntry): number {
  let count = 0
  for (let at: unknown = selector; typeof at === 'function'; at = Object.getPrototypeOf(at)) count++
  return count
}

/** One router's catchers in the order they are tried: by class (the most derived first), by status, default. */
export function orderCatchers(entries: readonly CatcherEntry[]): CatcherEntry[] {
  return entries.toSorted((a, b) => precedence(a) - precedence(b) || ancestors(b) - ancestors(a))
}

/** What a catcher would be given for an error, or undefined if it does not take it. */
export function select({ selector }: CatcherEntry, thrown: unknown, error: HttpError): unknown {
  if (selector === undefined || selector === error.status) return error
  if (typeof selector === 'number') return undefined
  return [thrown, error, error.cause].find((candidate) => candidate instanceof selector)
}

/** Whether a catcher is given every error of a status, or of a class. */
export function covers({ selector }: CatcherEntry, kind: number | ErrorClass): boolean {
  if ([undefined, kind, Error, HttpError].includes(selector)) return true
  return typeof selector === 'function' && typeof kind === 'function' && kind.prototype instanceof selector
}

/** A catcher for a class of the app's own knows what it has caught. Any other may meet anything. */
function shownTo({ selector }: CatcherEntry, caught: object, error: HttpError, request: HttpRequest): object {
  const isSpecific = typeof selector === 'function' && selector !== Error && selector !== HttpError
  return isSpecific || error.expose || request.app.profile === 'development'
    ? caught
    : concealed(caught, error)
}

async function customReply(
  thrown: unknown,
  error: HttpError,
  catchers: readonly CatcherEntry[],
  request: HttpRequest,
): Promise<Reply> {
  let value: unknown
  let declared: CatcherResponses | undefined
  for (const catcher of catchers) {
    const caught = select(catcher, thrown, error)
    if (caught !== undefined)
      value = await catcher.run(shownTo(catcher, caught as object, error, request) as never, request)
    if (value === undefined) continue
    declared = catcher.responses
    break
  }
  const own = value === undefined ? thrown : value
  if (own instanceof Error && hasToReply(own)) value = await own.toReply(request)
  const outcome = value === undefined ? error : await toReply(value, request)
  if (!(outcome instanceof Reply)) return errorReply(toHttpError(outcome), request)
  if (declared) await applyDeclared(outcome, declared, error.status)
  outcome.defaultStatus(error.status)
  if (error.headers) outcome.addMissingHeaders(error.headers)
  outcome.error = error
  return outcome.seal(request)
}

function plainFailure(thrown: unknown, error: HttpError, request: HttpRequest): Reply {
  logError(error, request)
  const message = `The reply to an error failed: ${messageOf(thrown)}`
  const failure = new HttpError(500, message, { cause: thrown })
  logError(failure, request)
  return errorReply(failure, request).seal(request)
}

/** The reply to whatever was thrown or returned as an error. It never throws or rejects. */
export function catchError(
  thrown: unknown,
  catchers: readonly CatcherEntry[],
  request: HttpRequest,
): Reply | Promise<Reply> {
  const error = toHttpError(thrown)
  const finish = (reply: Reply): Reply => {
    // A foreign error that a catcher answered below 500 was expected, so it is no server fault.
    if (error.status < 500 || reply.statusCode >= 500) logError(error, request)
    return amend(reply, request).seal(request)
  }
  if (catchers.length > 0 || hasToReply(thrown)) {
    return customReply(thrown, error, catchers, request).then(finish, (fault) =>
      plainFailure(fault, error, request),
    )
  }
  try {
    return finish(errorReply(error, request))
  } catch (fault) {
    return plainFailure(fault, error, request)
  }
}
