import type { HttpError } from '../errors/http-error.ts'
import type { Schema } from '../schema/schema.ts'
import type { HttpRequest } from './http-request.ts'
import type { RouteInfo } from './route-info.ts'

/** Tells the router to try the next route that matches. */
export class Forward {
  readonly #status: number

  /** @internal */
  constructor(status: number) {
    this.#status = status
  }

  get status(): number {
    return this.#status
  }
}

/** Passes the request on to the next matching route. `status` is sent if there is none. */
export function forward(status = 404): Forward {
  return new Forward(status)
}

/** What a launch check can see. */
export interface CheckContext {
  readonly route: RouteInfo
  readonly profile: string
  readonly hasSecretKey: boolean
  /** Whether the route can reach a value for this state key. */
  provides(key: Extractor): boolean
  /** Whether the route has a catcher for this status or class of error. One for every error counts. */
  catches(error: number | (abstract new (...parameters: never[]) => unknown)): boolean
}

/** An OpenAPI security scheme, with the name it is listed under. */
export interface SecurityScheme {
  name: string
  scheme: { type: string; [field: string]: unknown }
}

export interface ExtractorOptions {
  /** Shown in launch faults and route listings. */
  name?: string
  /**
   * How it reads the body. A route may have one extractor that parses or streams it;
   * any number may have it `buffered`, unless one streams it.
   */
  body?: 'buffered' | 'parsed' | 'streamed'
  /** Runs at launch for each route that needs it. Each fault continues "GET /path ". */
  check?(context: CheckContext): string | readonly string[] | undefined
  /** For API documents: the error statuses it can give. */
  errors?: readonly number[]
  /** For API documents: the ways to satisfy this guard, any one of which is enough. */
  security?: readonly SecurityScheme[]
}

/** What a built-in extractor takes from the request, for compiling at launch and for API documents. */
export interface Source {
  in:
    | 'params'
    | 'query'
    | 'json'
    | 'form'
    | 'multipart'
    | 'text'
    | 'bytes'
    | 'header'
    | 'socket'
    | 'room'
    | 'events'
  /** The media types of a parsed body. */
  types?: readonly string[]
  /** A header's name. */
  name?: string
  /** What the client sends. */
  schema?: Schema | undefined
  /** What a socket or room sends. */
  sends?: Schema | undefined
  /** What else a room's frames carry. `signal` is the server's. */
  room?: { member?: Schema | undefined; signal?: Schema | undefined; clientSignal?: Schema | undefined }
}

export interface Definition extends ExtractorOptions {
  needs?: Needs
  run(needs: Record<string, unknown>, request: HttpRequest): unknown
  source?: Source
  /** Takes the failure or forward of a need, and gives this extractor's outcome in its place. */
  recover?(halt: Error | Forward): unknown
}

/**
 * Gives a handler one value from the request. For the typed client, `Input` is a union of what the caller
 * must send (`{ query: … } | { json: … }`) and `Failure` a union of the errors it can give.
 */
export class Extractor<Value = unknown, Input = unknown, Failure = unknown> {
  declare readonly '~types': { value: Value; input: Input; failure: Failure }
  /** @internal */
  readonly definition: Definition

  /** @internal */
  constructor(definition: Definition) {
    this.definition = definition
  }

  get name(): string {
    return this.definition.name ?? 'extractor'
  }
}

/** What a route or an extractor needs, run in the order written. */
export type Needs = Record<string, Extractor>

/** The values that needs give. */
export type ValuesOf<N extends Needs> = { [Key in keyof N]: N[Key]['~types']['value'] }
export type InputsOf<N extends Needs> = N[keyof N]['~types']['input']
export type FailuresOf<N extends Needs> = N[keyof N]['~types']['failure']

type Custom<N extends Needs, Result> = Extractor<
  Exclude<Awaited<Result>, HttpError | Forward>,
  InputsOf<N>,
  FailuresOf<N> | Extract<Awaited<Result>, HttpError>
>

/**
 * Defines an extractor. `run` gives a value, fails by returning or throwing an error, or returns
 * `forward()`. It runs at most once a request.
 */
export function extractor<N extends Needs, Result>(
  needs: N,
  run: (needs: ValuesOf<N>, request: HttpRequest) => Result,
  options?: ExtractorOptions,
): Custom<N, Result> {
  assertNeeds(needs, 'extractor()')
  return new Extractor({ name: run.name || 'extractor', ...options, needs, run: run as Definition['run'] })
}

export function assertNeeds(needs: Needs, owner: string): void {
  if (typeof needs !== 'object' || needs === null || needs instanceof Extractor) {
    throw new TypeError(
      `${owner} takes its needs as an object of extractors, such as { task: json(NewTask) }.`,
    )
  }
  for (const [key, need] of Object.entries(needs)) {
    if (need instanceof Extractor) continue
    const hint =
      typeof need === 'function' ? 'Call the function' : 'Wrap a schema in query(), json() or the like'
    throw new TypeError(`${owner} needs "${key}", which is not an extractor. ${hint}.`)
  }
}

/** Every extractor that these needs reach, once each, in the order they run. */
export function reachedBy(needs: Needs, found: Set<Extractor> = new Set()): Set<Extractor> {
  for (const need of Object.values(needs)) {
    if (!found.has(need)) reachedBy(need.definition.needs ?? {}, found).add(need)
  }
  return found
}
