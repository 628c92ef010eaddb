import { LaunchError } from '../errors/launch-error.ts'
import type { StateMap } from '../http/plan.ts'
import { type LaunchOptions, Settings } from '../http/settings.ts'
import { launchFaults, notFoundFaults, rewriteFaults } from '../routing/launch-checks.ts'
import { respond } from '../routing/passage.ts'
import { RouteTable } from '../routing/route-table.ts'
import type { AnyRouter } from '../routing/router.ts'
import { scopesOf } from '../routing/scope.ts'
import { isObserved } from '../tracing/observe.ts'
import { type Application, RunningApp } from './running-app.ts'

export async function startApp(
  app: AnyRouter,
  options: LaunchOptions,
  overrides: StateMap = new Map(),
): Promise<RunningApp> {
  const settings = new Settings(options)
  const scopes = scopesOf(app, overrides)
  const table = new RouteTable(scopes)
  const faults = [
    ...settings.faults,
    ...launchFaults(table.routes, settings),
    ...scopes.flatMap((scope) => [...notFoundFaults(scope, settings), ...rewriteFaults(scope)]),
  ]
  if (faults.length > 0) throw new LaunchError(faults)
  settings.routes = table.routes.flatMap(({ info }) => info ?? [])
  settings.respond = (request) => respond(request, table)
  // This notices an SDK, so that an app with no traffic still reports.
  isObserved()
  // A router that is nested in two places still starts and stops once.
  const routers = [...new Set(scopes.map(({ contents }) => contents))]
  const running = new RunningApp(
    settings,
    routers.flatMap(({ stopHooks }) => stopHooks),
  )
  try {
    for (const hook of routers.flatMap(({ startHooks }) => startHooks)) await hook()
  } catch (error) {
    await running.close()
    throw error
  }
  return running
}

/** Checks and starts an app with no port: to mount it in another Node.js server, or to call its `fetch`. */
export function launch(app: AnyRouter, options: LaunchOptions = {}): Promise<Application> {
  return startApp(app, options)
}
