import { errors } from '../errors/kinds.ts'
import type { HttpRequest } from '../http/http-request.ts'
import { asError } from '../http/plan.ts'
import { Reply } from '../http/reply.ts'
import { ANY, WEBSOCKET } from '../http/route-info.ts'
import { formatPattern } from '../input/path-pattern.ts'
import { andThen } from '../maybe-promise.ts'
import { toReply } from '../replies/to-reply.ts'
import { upgradeRequired } from '../replies/upgrade.ts'
import { CompiledRoute } from './compiled-route.ts'
import { RouteTree } from './route-tree.ts'
import type { Rewrite } from './router.ts'
import type { Scope } from './scope.ts'
import { selectFormat } from './select-format.ts'

type Routes = readonly CompiledRoute[]

/** No route takes the request: `answer` does, behind the middleware of `via`. */
export interface Miss {
  via: CompiledRoute
  answer(request: HttpRequest): unknown
}

/** Browsers hide the status of a refused upgrade, so the client asks again with a plain GET that accepts this. */
const PROBE_TYPE = 'application/vnd.firesteel.socket-probe'

function wantsSocket(request: HttpRequest): boolean {
  return request.upgrades.includes('websocket') || request.raw.headers.accept === PROBE_TYPE
}

/** On one path: a route for the very method, then GET standing in for HEAD, then any; with a format before without. */
function precedence({ method, format }: CompiledRoute): number {
  const byMethod = method === ANY ? 2 : Number(method === 'GET')
  return byMethod * 10 + (format ? 3 - format.specificity : 9)
}

function takes(route: CompiledRoute, method: string): boolean {
  if (route.method === WEBSOCKET) return false
  return route.method === method || route.method === ANY || (route.method === 'GET' && method === 'HEAD')
}

function allowOf(routes: Routes): string {
  const methods = new Set(routes.map(({ method }) => (method === WEBSOCKET ? 'GET' : method)))
  if (routes.some(({ method }) => method === 'GET')) methods.add('HEAD')
  return [...methods.add('OPTIONS')].sort().join(', ')
}

/** What the nearest not-found handler says, as a 404 unless it sets a status. */
export function answerNotFound({ notFound }: Scope, request: HttpRequest): unknown {
  if (!notFound) return errors.notFound(`No route matches ${request.method} ${request.path}.`)
  return andThen(toReply(notFound.answer(request), request), (outcome) => {
    if (outcome instanceof Reply) outcome.defaultStatus(404)
    return outcome
  })
}

/** Chooses the routes to try for a request. */
export class RouteTable {
  readonly routes: Routes
  readonly #tree = new RouteTree<CompiledRoute>()
  /** The matches of each path that has no parameter, ready made. */
  readonly #exact = new Map<string, Routes>()
  readonly #owners = new RouteTree<Scope>()
  readonly #standIns = new Map<Scope, CompiledRoute>()
  readonly #root: Scope
  readonly #rewrites: readonly Rewrite[]
  readonly #hasRanks: boolean
  readonly #hasFormats: boolean
  readonly #hasSockets: boolean

  constructor(scopes: readonly Scope[]) {
    this.#root = scopes[0] as Scope
    this.#rewrites = [...new Set(scopes.flatMap(({ contents }) => contents.rewrites))]
    this.routes = scopes.flatMap((scope) =>
      scope.contents.routes.map((entry) => new CompiledRoute(entry, scope)),
    )
    this.#hasRanks = this.routes.some(({ options }) => options.rank)
    this.#hasSockets = this.routes.some(({ method }) => method === WEBSOCKET)
    this.#hasFormats = this.routes.some(({ format }) => format)
    for (const route of this.routes.toSorted((a, b) => precedence(a) - precedence(b))) {
      this.#tree.add(route.pattern, route)
    }
    for (const { pattern } of this.routes) {
      const isPlain = pattern.every(({ kind, text }) => kind === 'static' && encodeURI(text) === text)
      if (isPlain) this.#exact.set(formatPattern(pattern), this.#find(pattern.map(({ text }) => text)))
    }
    const standIn = { method: ANY, pattern: [], needs: {}, handler: () => undefined, options: {} }
    for (const scope of scopes) this.#standIns.set(scope, new CompiledRoute(standIn, scope, true))
    // Of the routers on one prefix, one with a not-found handler of its own answers; else the outermost.
    const hasHandler = (scope: Scope): number => Number(scope.contents.notFound !== undefined)
    for (const scope of scopes
      .filter(({ ownsPrefix }) => ownsPrefix)
      .sort((a, b) => hasHandler(b) - hasHandler(a))) {
      this.#owners.add([...scope.prefix, { kind: 'wildcard', text: '' }], scope)
    }
  }

  /** The routes to try, in order and never none; or how to answer without one. */
  match(request: HttpRequest): Routes | Miss {
    let matches: Routes
    try {
      for (const rewrite of this.#rewrites) request.reroute(rewrite(request))
      matches = this.#exact.get(request.path) ?? this.#find(request.segments)
    } catch (thrown) {
      return this.#miss(this.#root, () => asError(thrown))
    }
    const { method } = request
    if (method === 'GET' && this.#hasSockets && wantsSocket(request)) {
      const sockets = matches.filter((route) => route.method === WEBSOCKET)
      if (sockets.length > 0) return sockets
    }
    const isOnly = matches.length === 1 && takes(matches[0] as CompiledRoute, method)
    const routes = isOnly ? matches : matches.filter((route) => takes(route, method))
    const [first] = routes
    if (!first) return this.#refuse(matches, request)
    const suited = this.#hasFormats ? selectFormat(routes, request) : routes
    return suited instanceof Error ? this.#miss(first.scope, () => suited) : suited
  }

  #find(segments: readonly string[]): Routes {
    const found = this.#tree.find(segments)
    return this.#hasRanks ? found.sort((a, b) => (a.options.rank ?? 0) - (b.options.rank ?? 0)) : found
  }

  #miss(scope: Scope, answer: Miss['answer']): Miss {
    return { via: this.#standIns.get(scope) as CompiledRoute, answer }
  }

  #refuse(matches: Routes, request: HttpRequest): Miss {
    const [first] = matches
    if (!first) {
      const owner = this.#owners.find(request.segments)[0] as Scope
      return this.#miss(owner, () => answerNotFound(owner, request))
    }
    const { method } = request
    const allow = allowOf(matches)
    if (method === 'OPTIONS') {
      const answer = (): Reply => new Reply(204).header('allow', allow)
      // A preflight asks about one route, so that route's own CORS middleware must see it.
      const asked = request.headers.get('access-control-request-method')
      const via = asked === undefined ? undefined : matches.find((route) => takes(route, asked))
      return via ? { via, answer } : this.#miss(first.scope, answer)
    }
    if (method === 'GET' && matches.some((route) => route.method === WEBSOCKET)) {
      return this.#miss(first.scope, () => upgradeRequired('websocket'))
    }
    return this.#miss(first.scope, () =>
      errors.methodNotAllowed(`This address takes ${allow}.`, { headers: { allow } }),
    )
  }
}
