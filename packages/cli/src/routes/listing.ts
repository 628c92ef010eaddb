import type { RouteInfo } from 'firesteel'
import { table } from '../command-line/table.ts'

export interface ListedRoute {
  method: string
  path: string
  /** The handler's own names for what it needs. */
  needs: string[]
  /** Outermost first. */
  middleware: readonly string[]
  summary: string | undefined
}

/** By path, and within a path as they were added. */
export function describeRoutes(routes: readonly RouteInfo[]): ListedRoute[] {
  return routes
    .map(({ method, path, needs, middleware, options }) => ({
      method,
      path,
      needs: Object.keys(needs),
      middleware,
      summary: options.summary,
    }))
    .sort((a, b) => Number(a.path > b.path) - Number(a.path < b.path))
}

/** The middleware that every route begins with is named once, below the table. */
export function routeTable(routes: readonly ListedRoute[]): string {
  const [first] = routes
  if (!first) return 'The app has no routes.'
  const differsAt = first.middleware.findIndex((name, at) =>
    routes.some((route) => route.middleware[at] !== name),
  )
  const shared = differsAt < 0 ? first.middleware : first.middleware.slice(0, differsAt)
  const rows = routes.map(({ method, path, needs, middleware }) => [
    method,
    path,
    needs.join(', '),
    middleware.slice(shared.length).join(', '),
  ])
  const listing = table([['METHOD', 'PATH', 'NEEDS', 'MIDDLEWARE'], ...rows])
  return shared.length > 0
    ? `${listing}\n\nMiddleware before these, on every route: ${shared.join(', ')}`
    : listing
}
