import { HttpError } from '../errors/http-error.ts'
import { asCaller, timed } from '../http/caller.ts'
import { Forward } from '../http/extractor.ts'
import type { HttpRequest } from '../http/http-request.ts'
import { asError, type Halt, type Values } from '../http/plan.ts'
import type { Reply } from '../http/reply.ts'
import type { Limits } from '../input/limits.ts'
import { isThenable, type MaybePromise } from '../maybe-promise.ts'
import type { CompiledRoute } from './compiled-route.ts'
import type { Layer } from './middleware.ts'
import { answerNotFound, type Miss, type RouteTable } from './route-table.ts'
import { settle } from './settle.ts'

type Layers = readonly Layer[]
type LayerOf<Kind> = Extract<Layer, { kind: Kind }>

/** One request's way through middleware, extractors and handler. Nothing here throws or rejects. */
class Passage {
  readonly #request: HttpRequest
  readonly #routes: readonly CompiledRoute[]
  readonly #answer: Miss['answer'] | undefined
  #tried = 0
  #route: CompiledRoute
  /** The limits from before a route's own were applied, for the next route after a forward. */
  #outerLimits: Readonly<Limits> | undefined

  constructor(request: HttpRequest, routes: readonly CompiledRoute[], answer?: Miss['answer']) {
    this.#request = request
    this.#routes = routes
    this.#answer = answer
    this.#route = routes[0] as CompiledRoute
    request.current = this.#route
  }

  start(): MaybePromise<Reply> {
    return this.#enter(this.#route.layers, 0)
  }

  #enter(layers: Layers, index: number): MaybePromise<Reply> {
    if (index === layers.length) return this.#extract()
    const layer = layers[index] as Layer
    this.#request.mountDepth = layer.mountDepth
    try {
      if (layer.kind === 'around') return this.#around(layer, layers, index + 1)
      if (layer.kind === 'before') return this.#before(layer, layers, index + 1)
    } catch (thrown) {
      return this.#fail(thrown, layer)
    }
    const reply = this.#enter(layers, index + 1)
    return reply instanceof Promise ? reply.then((got) => this.#after(layer, got)) : this.#after(layer, reply)
  }

  #around(layer: LayerOf<'around'>, layers: Layers, next: number): MaybePromise<Reply> {
    let inner: Promise<Reply> | undefined
    const result = layer.run(this.#request, () => {
      inner ??= Promise.resolve(this.#enter(layers, next))
      return inner
    })
    if (inner && result === inner) return inner
    const finish = (value: unknown): MaybePromise<Reply> => {
      if (value !== undefined) return settle(value, this.#request, layer.catchers)
      const fault = `The middleware "${layer.name}" neither called next() nor returned a reply.`
      return settle(inner ?? new Error(fault), this.#request, layer.catchers)
    }
    if (!isThenable(result)) return finish(result)
    return Promise.resolve(result).then(finish, (thrown) => this.#fail(thrown, layer))
  }

  #before(layer: LayerOf<'before'>, layers: Layers, next: number): MaybePromise<Reply> {
    const result = layer.run(this.#request)
    if (result === undefined) return this.#enter(layers, next)
    if (!isThenable(result)) return settle(result, this.#request, layer.catchers)
    return Promise.resolve(result).then(
      (value) =>
        value === undefined ? this.#enter(layers, next) : settle(value, this.#request, layer.catchers),
      (thrown) => this.#fail(thrown, layer),
    )
  }

  #after(layer: LayerOf<'after'>, reply: Reply): MaybePromise<Reply> {
    try {
      const result = layer.run(reply, this.#request)
      const orReply = (value: unknown): unknown => (value === undefined ? reply : value)
      const value = isThenable(result) ? Promise.resolve(result).then(orReply) : orReply(result)
      return settle(value, this.#request, layer.catchers)
    } catch (thrown) {
      return this.#fail(thrown, layer)
    }
  }

  #fail(thrown: unknown, { catchers }: Pick<Layer, 'catchers'>): MaybePromise<Reply> {
    return settle(asError(thrown), this.#request, catchers)
  }

  #extract(): MaybePromise<Reply> {
    const request = this.#request
    const { plan, options } = this.#route
    if (this.#answer) return this.#answerWith(this.#answer)
    if (options.limits) {
      this.#outerLimits = request.limits
      request.limits = { ...request.limits, ...options.limits }
    }
    const values = plan ? plan(request) : {}
    if (!(values instanceof Promise)) return this.#handle(values)
    return new Promise((resolve) => {
      // V8 puts a function that is assigned straight to a property in its old space, where it keeps the whole
      // request alive. Having seen that, V8 puts every later request there too, and collects them slowly.
      const answerNow = (error: Error): void => resolve(this.#fail(error, this.#route.scope))
      request.answerNow = answerNow
      void values
        .then((got) => this.#handle(got))
        .then((reply) => {
          request.answerNow = undefined
          resolve(reply)
        })
    })
  }

  #handle(values: Values | Halt): MaybePromise<Reply> {
    if (values instanceof Forward) return this.#forward(values)
    if (values instanceof Error) return this.#fail(values, this.#route.scope)
    const request = this.#request
    const turn = request.settings.time.admit(request)
    if (turn) return turn.then((refusal) => this.#handle(refusal ?? values))
    return timed(request, () => this.#callHandler(values))
  }

  #callHandler(values: Values): MaybePromise<Reply> {
    const request = this.#request
    const { scope, addsParams, handler, responses } = this.#route
    if (request.abandonedFor) return this.#fail(request.abandonedFor, scope)
    try {
      if (addsParams) values.params = this.#route.paramsOf(request)
      request.isHandled = true
      return settle(handler(values, request), request, scope.catchers, responses)
    } catch (thrown) {
      return this.#fail(thrown, scope)
    }
  }

  #answerWith(answer: Miss['answer']): MaybePromise<Reply> {
    const { scope } = this.#route
    try {
      return settle(answer(this.#request), this.#request, scope.catchers)
    } catch (thrown) {
      return this.#fail(thrown, scope)
    }
  }

  /** Tries the next route from inside the middleware entered so far, so that none of it runs twice. */
  #forward({ status }: Forward): MaybePromise<Reply> {
    const request = this.#request
    const next = this.#routes[++this.#tried]
    if (!next) {
      return this.#answerWith(() =>
        status === 404 ? answerNotFound(this.#route.scope, request) : new HttpError(status),
      )
    }
    const entered = this.#routes.slice(0, this.#tried).flatMap(({ layers }) => layers)
    request.limits = this.#outerLimits ?? request.limits
    this.#outerLimits = undefined
    this.#route = next
    request.current = next
    return this.#enter(
      next.layers.filter((layer) => !entered.includes(layer)),
      0,
    )
  }
}

/** Gives a request up, and does not wait for its handler. For an extractor that has had to take back what it gave. */
export function cutShort(request: HttpRequest, error: Error): void {
  if (request.abandonedFor) return
  request.abort(error)
  request.answerNow?.(error)
}

/** The reply to a request. It never throws or rejects, and makes no promise unless some part of the route does. */
export function respond(request: HttpRequest, table: RouteTable): MaybePromise<Reply> {
  const match = table.match(request)
  const passage =
    'via' in match ? new Passage(request, [match.via], match.answer) : new Passage(request, match)
  return asCaller(request, () => passage.start())
}
