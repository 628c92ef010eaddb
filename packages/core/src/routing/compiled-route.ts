import type { MediaType } from '@firesteel/headers'
import { type Extractor, type Needs, reachedBy } from '../extractors/extractor.ts'
import { compilePlan, type Plan } from '../extractors/plan.ts'
import { type Layer, toLayer } from '../pipeline/middleware.ts'
import { mediaTypeOf } from '../replies/negotiate.ts'
import type { HttpRequest } from '../request/http-request.ts'
import { type Validator, validatorOf } from '../schema/validator.ts'
import { formatPattern, paramNamesOf, type Segment } from './path-pattern.ts'
import type { RouteEntry, RouteOptions, UntypedHandler } from './route.ts'
import type { Scope } from './scope.ts'

/** A route of a launched app. */
export interface RouteInfo {
  /** An HTTP method, `ANY` or `WEBSOCKET`. */
  readonly method: string
  /** The whole path, in the form `/a/:b/*c`. */
  readonly path: string
  readonly paramNames: readonly string[]
  /** @internal Those that are not in a prefix. */
  readonly ownParamNames: readonly string[]
  readonly needs: Needs
  /** Every extractor that the needs reach, in the order they run. */
  readonly extractors: readonly Extractor[]
  /** How the route reads its body, if it does. */
  readonly body: 'buffered' | 'parsed' | 'streamed' | undefined
  /** The names of its middleware, outermost first. */
  readonly middleware: readonly string[]
  readonly options: RouteOptions
}

/** A route with everything worked out that does not depend on the request. */
export class CompiledRoute {
  readonly scope: Scope
  readonly method: string
  readonly pattern: readonly Segment[]
  readonly options: RouteOptions
  readonly layers: readonly Layer[]
  readonly plan: Plan | undefined
  readonly handler: UntypedHandler
  readonly addsParams: boolean
  readonly format: MediaType | undefined
  readonly responses: ReadonlyMap<number, Validator> | undefined
  /** Undefined for the stand-in that answers when no route does. */
  readonly info: RouteInfo | undefined
  readonly #slots: readonly (Segment & { index: number })[]

  constructor({ method, pattern, needs, handler, options }: RouteEntry, scope: Scope, isStandIn = false) {
    const own = [options.use ?? []].flat().map((each) => toLayer(each, scope.prefix.length, scope.catchers))
    const responses = Object.entries(options.responses ?? {})
    this.scope = scope
    this.method = method
    this.pattern = [...scope.prefix, ...pattern]
    this.options = options
    this.layers = [...scope.layers, ...own]
    this.plan = Object.keys(needs).length === 0 ? undefined : compilePlan(needs, scope.state)
    this.handler = handler
    this.addsParams = !isStandIn && !('params' in needs)
    this.format = options.format === undefined ? undefined : mediaTypeOf(options.format)
    this.responses =
      responses.length === 0
        ? undefined
        : new Map(responses.map(([status, schema]) => [Number(status), validatorOf(schema)]))
    this.#slots = this.pattern
      .map((segment, index) => ({ ...segment, index }))
      .filter(({ kind }) => kind !== 'static')
    const extractors = [...reachedBy(needs)]
    const reads = extractors.flatMap(({ definition }) => definition.body ?? [])
    this.info = isStandIn
      ? undefined
      : {
          method,
          path: formatPattern(this.pattern),
          paramNames: paramNamesOf(this.pattern),
          ownParamNames: paramNamesOf(pattern),
          needs,
          extractors,
          body: reads.find((read) => read !== 'buffered') ?? reads[0],
          middleware: this.layers.map(({ name }) => name),
          options,
        }
  }

  paramsOf(request: HttpRequest): Record<string, string> {
    const params: Record<string, string> = {}
    for (const { kind, text, index } of this.#slots) {
      const { segments } = request
      params[text] = kind === 'param' ? (segments[index] as string) : segments.slice(index).join('/')
    }
    return params
  }
}
