import { METHODS } from 'node:http'
import type { CheckContext, Extractor } from '../http/extractor.ts'
import type { RouteInfo } from '../http/route-info.ts'
import { ANY, WEBSOCKET } from '../http/route-info.ts'
import type { Settings } from '../http/settings.ts'
import { limitFaults } from '../input/limits.ts'
import { formatPattern } from '../input/path-pattern.ts'
import { covers } from './catchers.ts'
import { CompiledRoute } from './compiled-route.ts'
import { schemaFaults } from './schema-checks.ts'
import type { Scope } from './scope.ts'

function nameOf({ info }: CompiledRoute): string {
  return `${info?.method} ${info?.path}`
}

function collisions(routes: readonly CompiledRoute[]): string[] {
  const firsts = new Map<string, CompiledRoute>()
  return routes.flatMap((route) => {
    const shape = route.pattern.map(({ kind, text }) => (kind === 'static' ? text : [kind]))
    const key = JSON.stringify([route.method, shape, route.options.rank ?? 0, route.format?.essence])
    const first = firsts.get(key)
    if (first)
      return `${nameOf(route)} collides with ${nameOf(first)}. Remove one, or give them different ranks or formats.`
    firsts.set(key, route)
    return []
  })
}

function bodyFaults(extractors: readonly Extractor[]): string[] {
  const readers = extractors.filter(({ definition }) => definition.body)
  const streams = readers.some(({ definition }) => definition.body === 'streamed')
  const rivals = streams ? readers : readers.filter(({ definition }) => definition.body === 'parsed')
  if (rivals.length < 2) return []
  const names = rivals.map(({ name }) => name).join(' and ')
  return [
    `has more than one extractor that consumes the body: ${names}. Keep one; bytes() may stand beside a parser.`,
  ]
}

function routeFaults(route: CompiledRoute, { profile, keyring }: Settings, name = nameOf(route)): string[] {
  const info = route.info as RouteInfo
  const context: CheckContext = {
    route: info,
    profile,
    hasSecretKey: keyring !== undefined,
    provides: (key) => route.scope.state.has(key),
    catches: (error) => route.scope.catchers.some((catcher) => covers(catcher, error)),
  }
  const isServed = [...METHODS, ANY, WEBSOCKET].includes(info.method) && info.method !== 'CONNECT'
  const repeated = info.paramNames.filter((name, index) => info.paramNames.indexOf(name) < index)
  const faults = [
    ...(isServed
      ? []
      : ['has a method that Node.js does not pass to a server. Use one of http.METHODS other than CONNECT.']),
    ...repeated.map((name) => `has two parameters named "${name}". Rename one.`),
    ...limitFaults(info.options.limits),
    ...bodyFaults(info.extractors),
    ...schemaFaults(info, route.scope.catchers),
    ...info.extractors.flatMap(({ definition }) => definition.check?.(context) ?? []),
  ]
  return [...new Set(faults)].map((fault) => `${name} ${fault}`)
}

/** Everything about the routes that would make a request go wrong. */
export function launchFaults(routes: readonly CompiledRoute[], settings: Settings): string[] {
  return [...collisions(routes), ...routes.flatMap((route) => routeFaults(route, settings))]
}

export function rewriteFaults({ contents, prefix }: Scope): string[] {
  if (contents.rewrites.length === 0 || prefix.length === 0) return []
  return [
    `The router under ${formatPattern(prefix)} has a rewrite, which runs before any prefix is matched. Move it to the app's own router.`,
  ]
}

/** A not-found handler's needs are checked as a route's are. */
export function notFoundFaults(scope: Scope, settings: Settings): string[] {
  const { notFound } = scope.contents
  if (!notFound) return []
  const entry = { method: ANY, pattern: [], needs: notFound.needs, handler: () => undefined, options: {} }
  const route = new CompiledRoute(entry, scope)
  return routeFaults(route, settings, `The not-found handler of ${route.info?.path}`)
}
