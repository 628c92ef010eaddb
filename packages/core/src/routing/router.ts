import type { HttpError } from '../errors/http-error.ts'
import type { StateKey } from '../extractors/state.ts'
import {
  assertNeeds,
  type Extractor,
  extractor,
  type InputsOf,
  type Needs,
  type ValuesOf,
} from '../http/extractor.ts'
import type { HttpRequest } from '../http/http-request.ts'
import type { Middleware } from '../http/route-info.ts'
import { ANY, type Responses, type RouteOptions, WEBSOCKET } from '../http/route-info.ts'
import { formatPattern, type ParamNames, parsePattern, type Segment } from '../input/path-pattern.ts'
import type { Catcher, CatcherEntry, ErrorClass } from './catchers.ts'
import {
  assertDeclared,
  type CatcherOptions,
  type CatcherResponses,
  type Catching,
  type Enclosed,
} from './declared-catcher.ts'
import type {
  CheckedNeeds,
  Handler,
  OptionsFor,
  Prefixed,
  Route,
  RouteEntry,
  UntypedHandler,
} from './route.ts'

type None = Record<never, never>
type AnyFunction = (...values: never) => unknown
type PathsOf<Routes, Method> = Routes extends Route & { method: Method } ? Routes['path'] : never

/**
 * Arguments that no call has. The compiler lists every overload that refuses a call, except those that refuse it
 * by their number of arguments. So where `responses` is at fault, all but one overload ask for these.
 */
type Aside = [never, never]

/** Adds a route: `(path, handler, options?)` or `(path, needs, handler, options?)`. */
export interface AddRoute<Method extends string, Routes, Inherited extends string, Catchers = never> {
  <Path extends string, Result, R extends Responses = None>(
    path: Path,
    handler: Handler<None, ParamNames<Path> | Inherited, Result>,
    options?: OptionsFor<Result, R>,
  ): Router<Routes | Route<Method, Path, None, Result, R>, Inherited, Catchers>
  <Path extends string, N extends Needs, Result, Declared = never>(
    path: Path,
    needs: N,
    handler: Handler<N, ParamNames<Path> | Inherited, Result> | { responses: Declared },
    ...none: [Declared] extends [never] ? [] : Aside
  ): Router<Routes | Route<Method, Path, N, Result, None>, Inherited, Catchers>
  <Path extends string, N extends Needs, Result, R extends Responses = None>(
    path: Path,
    needs: N,
    handler: Handler<N, ParamNames<Path> | Inherited, Result>,
    options: OptionsFor<Result, R> | undefined,
  ): Router<Routes | Route<Method, Path, N, Result, R>, Inherited, Catchers>
  /** Both forms in one. TypeScript 7 explains a refused call by the last overload alone, which must suit either. */
  <Path extends string, Result, Second = () => void, Declared = never>(
    path: Path,
    second: Handler<None, ParamNames<Path> | Inherited, Result> | (Second & NoInfer<CheckedNeeds<Second>>),
    third:
      | (Second extends AnyFunction
          ? RouteOptions
          : Handler<Extract<Second, Needs>, ParamNames<Path> | Inherited, Result>)
      | { responses: Declared },
    options?: (Second extends AnyFunction ? never : RouteOptions) | { responses: Declared },
    ...none: [Declared] extends [never] ? [] : Second extends Needs | AnyFunction ? Aside : []
  ): Router<
    Routes | Route<Method, Path, Second extends AnyFunction ? None : Second, Result, None>,
    Inherited,
    Catchers
  >
}

/** Makes an ordinary route of one whose method a feature serves. */
export type RouteAdapter = (
  path: string,
  needs: Needs,
  handler: unknown,
  options: RouteOptions | undefined,
) => [needs: Needs, handler: unknown, options: RouteOptions]

/** The needs that an adapter adds, by method. Whoever plugs one in adds its entry by declaration merging. */
export interface ImpliedNeeds {
  [method: string]: Needs
}

type PlainSocket = ImpliedNeeds['WEBSOCKET']

/** A route that names neither `socket()` nor `room()` gets a plain `socket`. */
type WithSocket<N extends Needs> = [Extract<InputsOf<N>, { socket: unknown } | { room: unknown }>] extends [
  never,
]
  ? Omit<PlainSocket, keyof N> & N
  : N

/** Adds a WebSocket route: `(path, handler, options?)` or `(path, needs, handler, options?)`. */
export interface AddSocketRoute<Routes, Inherited extends string, Catchers = never> {
  <Path extends string>(
    path: Path,
    handler: Handler<PlainSocket, ParamNames<Path> | Inherited, unknown>,
    options?: Omit<RouteOptions, 'format' | 'responses'>,
  ): Router<Routes | Route<'WEBSOCKET', Path, PlainSocket, unknown, None>, Inherited, Catchers>
  <Path extends string, N extends Needs>(
    path: Path,
    needs: N,
    handler: Handler<NoInfer<WithSocket<N>>, ParamNames<Path> | Inherited, unknown>,
    options?: Omit<RouteOptions, 'format' | 'responses'>,
  ): Router<Routes | Route<'WEBSOCKET', Path, WithSocket<N>, unknown, None>, Inherited, Catchers>
}

/** Any router, whatever its routes. */
export interface AnyRouter<Routes = unknown, Inherited extends string = string, Catchers = unknown> {
  readonly '~types': { routes: Routes; inherited: Inherited; catchers: Catchers }
}

export type Hook = () => unknown

/** Gives the path to route a request by, or `undefined` to leave it as it is. */
export type Rewrite = (request: HttpRequest) => string | undefined

/** What has been added to a router. */
export interface RouterContents {
  routes: RouteEntry[]
  /** A merged router has no prefix. */
  children: { prefix: readonly Segment[] | undefined; router: AnyRouter }[]
  rewrites: Rewrite[]
  middleware: Middleware[]
  catchers: CatcherEntry[]
  state: Map<Extractor, unknown>
  notFound: { needs: Needs; answer(request: HttpRequest): unknown } | undefined
  startHooks: Hook[]
  stopHooks: Hook[]
}

/** Routes with their middleware, state and catchers. Each method adds to the router and returns it. */
export class Router<Routes = never, Inherited extends string = never, Catchers = never> {
  declare readonly '~types': { routes: Routes; inherited: Inherited; catchers: Catchers }
  /** @internal */
  readonly contents: RouterContents = {
    routes: [],
    children: [],
    rewrites: [],
    middleware: [],
    catchers: [],
    state: new Map(),
    notFound: undefined,
    startHooks: [],
    stopHooks: [],
  }

  /** Adds a GET route, which also answers HEAD. */
  readonly get: AddRoute<'GET', Routes, Inherited, Catchers> = this.method('GET')
  readonly post: AddRoute<'POST', Routes, Inherited, Catchers> = this.method('POST')
  readonly put: AddRoute<'PUT', Routes, Inherited, Catchers> = this.method('PUT')
  readonly patch: AddRoute<'PATCH', Routes, Inherited, Catchers> = this.method('PATCH')
  readonly delete: AddRoute<'DELETE', Routes, Inherited, Catchers> = this.method('DELETE')
  readonly head: AddRoute<'HEAD', Routes, Inherited, Catchers> = this.method('HEAD')
  readonly options: AddRoute<'OPTIONS', Routes, Inherited, Catchers> = this.method('OPTIONS')
  /** Adds a route for every method. A route for one method on the same path comes first. */
  readonly any: AddRoute<'ANY', Routes, Inherited, Catchers> = this.method(ANY)
  /** Adds a WebSocket route. Middleware and extractors run before the 101, so a refusal is an ordinary reply. */
  readonly websocket = this.method(WEBSOCKET) as unknown as AddSocketRoute<Routes, Inherited, Catchers>

  readonly #adapters: ReadonlyMap<string, RouteAdapter>

  /** @internal */
  constructor(adapters: ReadonlyMap<string, RouteAdapter>) {
    this.#adapters = adapters
  }

  /** Gives the function that adds a route for any other method: `.method('PURGE')('/cache', handler)`. */
  method<const Method extends string>(
    method: Method,
  ): AddRoute<Uppercase<Method>, Routes, Inherited, Catchers> {
    const add = (path: string, ...rest: unknown[]): this => {
      const [needs, handler, options] = typeof rest[0] === 'function' ? [{}, ...rest] : rest
      const adapt = this.#adapters.get(method)
      if (adapt)
        return this.#add(method, path, ...adapt(path, needs as Needs, handler, options as RouteOptions))
      return this.#add(
        method.toUpperCase(),
        path,
        needs as Needs,
        handler,
        options as RouteOptions | undefined,
      )
    }
    // Routes are stored untyped; their types live on in the router's own.
    return add as unknown as AddRoute<Uppercase<Method>, Routes, Inherited, Catchers>
  }

  #add(method: string, path: string, needs: Needs, handler: unknown, options: RouteOptions = {}): this {
    const pattern = parsePattern(path)
    assertNeeds(needs, `${method} ${path}`)
    if (typeof handler !== 'function')
      throw new TypeError(`${method} ${path} has no handler. Give it a function.`)
    this.contents.routes.push({ method, pattern, needs, handler: handler as UntypedHandler, options })
    return this
  }

  /** Adds another router under a prefix. Its middleware, state and catchers apply only there. */
  nest<Prefix extends string, Nested, Own, Theirs = never>(
    // Naming `Routes` here would have the compiler walk every route so far at each call.
    this: Router<Own, Inherited, Catchers>,
    prefix: Prefix,
    router: AnyRouter<Nested, NoInfer<ParamNames<Prefix> | Inherited>, Theirs>,
  ): Router<Own | Prefixed<Prefix, Enclosed<Nested, Theirs>>, Inherited, Catchers> {
    const pattern = parsePattern(prefix)
    if (pattern.at(-1)?.kind === 'wildcard')
      throw new TypeError(`The prefix "${prefix}" cannot have a wildcard.`)
    return this.#adopt(pattern, router)
  }

  /** Adds another router's routes as they are. Its middleware, state and catchers apply only to them. */
  merge<Merged, Own, Theirs = never>(
    this: Router<Own, Inherited, Catchers>,
    router: AnyRouter<Merged, Inherited, Theirs>,
  ): Router<Own | Enclosed<Merged, Theirs>, Inherited, Catchers> {
    return this.#adopt(undefined, router)
  }

  #adopt<Added>(
    prefix: Segment[] | undefined,
    router: AnyRouter,
  ): Router<Routes | Added, Inherited, Catchers> {
    if (!(router instanceof Router))
      throw new TypeError('nest() and merge() take a router. For middleware, call use().')
    this.contents.children.push({ prefix, router })
    return this as AnyRouter as Router<Routes | Added, Inherited, Catchers>
  }

  /** Gives a copy that lacks one route, at whatever depth it was added. Then add your own, or leave it off. */
  without<Own, const Method extends Extract<Own, Route>['method'], Path extends PathsOf<Own, Method>>(
    this: Router<Own, Inherited, Catchers>,
    method: Method,
    path: Path,
  ): Router<Exclude<Own, Route<Method, Path>>, Inherited, Catchers> {
    const wanted = formatPattern(parsePattern(path))
    let found = false
    const copyOf = (original: AnyRouter, above: readonly Segment[]): Router => {
      const { routes, children, ...rest } = contentsOf(original)
      const isIt = (route: RouteEntry): boolean =>
        route.method === method && formatPattern([...above, ...route.pattern]) === wanted
      found ||= routes.some(isIt)
      const copy = new Router(this.#adapters)
      for (const [name, value] of Object.entries(rest))
        Object.assign(copy.contents, { [name]: Array.isArray(value) ? [...value] : value })
      copy.contents.state = new Map(rest.state)
      copy.contents.routes = routes.filter((route) => !isIt(route))
      copy.contents.children = children.map(({ prefix, router }) => ({
        prefix,
        router: copyOf(router, [...above, ...(prefix ?? [])]),
      }))
      return copy
    }
    const copy = copyOf(this, [])
    if (!found) throw new TypeError(`without() found no route ${method} ${path}. Write it as it is listed.`)
    return copy as AnyRouter as Router<Exclude<Own, Route<Method, Path>>, Inherited, Catchers>
  }

  /** Adds middleware for all this router's routes, whether they were added before or after. */
  use(...middleware: Middleware[]): this {
    if (middleware.some((each) => typeof each !== 'function')) {
      throw new TypeError('use() takes middleware functions. To add a router under a path, call nest().')
    }
    this.contents.middleware.push(...middleware)
    return this
  }

  /**
   * Changes a request's path before it is routed, with no redirect. A query in the result replaces the request's.
   * Middleware and handlers see the new `path`, and `url` stays the one that the client asked for.
   */
  rewrite(rewrite: Rewrite): this {
    if (typeof rewrite !== 'function')
      throw new TypeError('rewrite() takes a function that gives the new path.')
    this.contents.rewrites.push(rewrite)
    return this
  }

  /** Provides a value to this router and those inside it. The nearest router's value wins. */
  state<Value>(key: StateKey<Value>, value: NoInfer<Value>): this {
    this.contents.state.set(key, value)
    return this
  }

  /** Adds a catcher for every error, for one status, or for one class of error. The nearest router's are tried first. */
  catch(catcher: Catcher): this
  catch(status: number, catcher: Catcher): this
  catch<Caught>(type: ErrorClass<Caught>, catcher: Catcher<Caught>): this
  /** A catcher that declares its replies, which the typed client and the API documents then follow. */
  catch<Result, R extends CatcherResponses>(
    catcher: (error: HttpError, request: HttpRequest) => Result,
    options: CatcherOptions<Result, R>,
  ): Router<Routes, Inherited, Catchers | Catching<'all', R>>
  catch<const Selector extends number | ErrorClass, Result, R extends CatcherResponses>(
    selector: Selector,
    catcher: (
      error: Selector extends ErrorClass<infer Caught> ? Caught : HttpError,
      request: HttpRequest,
    ) => Result,
    options: CatcherOptions<Result, R>,
  ): Router<
    Routes,
    Inherited,
    Catchers | Catching<Selector extends ErrorClass<infer Caught> ? Caught : Selector, R>
  >
  catch(...given: unknown[]): unknown {
    const [selector, run, options] = (typeof given[1] === 'function' ? given : [undefined, ...given]) as [
      CatcherEntry['selector'],
      Catcher<never>,
      Pick<CatcherEntry, 'responses'>?,
    ]
    if (options) assertDeclared(options.responses)
    this.contents.catchers.push({ selector, run, responses: options?.responses })
    return this
  }

  /** Answers requests under this router that no route takes. The status is 404 unless the reply sets one. */
  notFound(handler: (request: HttpRequest) => unknown): this
  notFound<N extends Needs>(needs: N, handler: (values: ValuesOf<N>, request: HttpRequest) => unknown): this
  notFound(first: Needs | ((request: HttpRequest) => unknown), handler?: UntypedHandler): this {
    if (typeof first === 'function') {
      this.contents.notFound = { needs: {}, answer: first }
      return this
    }
    assertNeeds(first, 'notFound()')
    if (typeof handler !== 'function') throw new TypeError('notFound() has no handler. Give it a function.')
    const all = extractor(first, (values) => values)
    const answer = async (request: HttpRequest): Promise<unknown> =>
      handler(await request.extract(all), request)
    this.contents.notFound = { needs: first, answer }
    return this
  }

  /** Runs after the launch checks and before the first request. If it throws, the app does not start. */
  onStart(hook: Hook): this {
    this.contents.startHooks.push(hook)
    return this
  }

  /** Runs at shutdown, once requests have finished, the last one added first. */
  onStop(hook: Hook): this {
    this.contents.stopHooks.push(hook)
    return this
  }
}

export function contentsOf(router: AnyRouter): RouterContents {
  if (router instanceof Router) return router.contents
  throw new TypeError('The app must be a router. Make one with router().')
}
