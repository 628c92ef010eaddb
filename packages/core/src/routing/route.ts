import type { MediaType } from '@firesteel/headers'
import type { Extractor, Needs, ValuesOf } from '../extractors/extractor.ts'
import type { Middleware } from '../pipeline/middleware.ts'
import type { JsonOf } from '../replies/reply-types.ts'
import type { HttpRequest } from '../request/http-request.ts'
import type { Limits } from '../request/limits.ts'
import type { InputOf, Schema } from '../schema/schema.ts'
import type { JoinPaths, Segment } from './path-pattern.ts'

/** The method of a route that takes every method. */
export const ANY = 'ANY'
/** The method of a WebSocket route. */
export const WEBSOCKET = 'WEBSOCKET'

/** Schemas of a route's JSON replies, by status. */
export type Responses = Record<number, Schema>

export interface RouteOptions<R extends Responses = Responses> {
  /** Middleware for this route alone. */
  use?: Middleware | readonly Middleware[]
  /** Among routes that match, a lower rank is tried first. Default 0. */
  rank?: number
  /** The media type, or a shorthand such as `json`: of `Content-Type` for POST, PUT and PATCH, else of `Accept`. */
  format?: string | MediaType
  limits?: Partial<Limits>
  summary?: string
  description?: string
  tags?: readonly string[]
  /** Leaves the route out of API documents. */
  hidden?: boolean
  /** The handler's JSON must fit these, and loses any field that they do not declare. */
  responses?: R
}

/** The first argument of a handler: the values of its needs, and the path's parameters. */
export type HandlerValues<N extends Needs, Names extends string> = 'params' extends keyof N
  ? ValuesOf<N>
  : ValuesOf<N> & { params: { [Name in Names]: string } }

export type Handler<N extends Needs, Names extends string, Result> = (
  values: HandlerValues<N, Names>,
  request: HttpRequest,
) => Result

type Misfits<Result, R extends Responses> = {
  [Status in keyof R & number]: [JsonOf<Awaited<Result>, Status>] extends [InputOf<R[Status]>]
    ? never
    : Status
}[keyof R & number]

/** Options whose `responses` the handler's result must fit. */
export type OptionsFor<Result, R extends Responses> = RouteOptions<R> &
  NoInfer<
    unknown extends Result
      ? unknown
      : [Misfits<Result, R>] extends [never]
        ? unknown
        : { responses: `The handler's ${Misfits<Result, R>} reply does not fit the schema declared for it` }
  >

/** Needs with a sentence in the place of each one that is not an extractor. */
export type CheckedNeeds<N> = N extends Extractor | ((...values: never) => unknown)
  ? 'Needs are an object of extractors, such as { task: json(NewTask) }'
  : Needs extends N
    ? Needs
    : {
        [Key in keyof N]: N[Key] extends Extractor
          ? N[Key]
          : N[Key] extends Schema
            ? 'A schema is not an extractor. Wrap it in json(), query() or the like'
            : N[Key] extends (...values: never) => unknown
              ? 'A function is not an extractor. Call it, or wrap it in extractor()'
              : Extractor
      }

/** One route, as a type. A router's type is a flat union of these, which the client looks up by method and path. */
export interface Route<
  Method extends string = string,
  Path extends string = string,
  N = unknown,
  Result = unknown,
  R = unknown,
> {
  method: Method
  path: Path
  needs: N
  result: Result
  responses: R
}

export type Prefixed<Prefix extends string, Each> = Each extends Route
  ? Route<Each['method'], JoinPaths<Prefix, Each['path']>, Each['needs'], Each['result'], Each['responses']>
  : never

export type UntypedHandler = (values: Record<string, unknown>, request: HttpRequest) => unknown

/** A route as a router stores it. */
export interface RouteEntry {
  method: string
  pattern: readonly Segment[]
  needs: Needs
  handler: UntypedHandler
  options: RouteOptions
}
