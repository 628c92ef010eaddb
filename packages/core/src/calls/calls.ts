import type { AnyRouter } from '../routing/router.ts'
import type { Arguments, CallOptions, Reading, UrlOptions } from './options.ts'
import type { ResultOf } from './result.ts'

type Routes<App extends AnyRouter> = App['~types']['routes']

type ByPath<Each, Method> = {
  [R in Each as R extends { method: Method; path: infer Path extends string } ? Path : never]: R
}

/** An app's routes for some methods, by path. It is worked out once, and each call then looks up one key. */
export type RoutesOf<App extends AnyRouter, Method extends string = string> = ByPath<Routes<App>, Method>

/** A call under way. It resolves for every status and for a network failure. */
export interface Call<Result> extends Promise<Result> {
  /** Gives the data of a 2xx reply, and throws an `ApiError` for anything else. */
  orThrow(): Promise<Extract<Result, { ok: true; data: unknown }>['data']>
}

/** Calls one of a table's routes. */
export type CallsTo<Table, Preset, Map> = <Path extends keyof Table & string, As extends Reading = never>(
  path: Path,
  ...options: Arguments<CallOptions<Table[Path], Preset> & { as?: As }>
) => Call<ResultOf<Table[Path], As, Map>>

type MethodOf<Each> = Each extends { method: infer Method extends string }
  ? Method extends 'ANY'
    ? string
    : Exclude<Method, 'WEBSOCKET'>
  : never

/** Typed calls to an app's routes. `Preset` names the required headers that are sent by default. */
export interface Calls<App extends AnyRouter, Preset extends string = never, Map = Headers> {
  /** Exists only as a type. */
  readonly '~app': App
  get: CallsTo<RoutesOf<App, 'GET' | 'ANY'>, Preset, Map>
  post: CallsTo<RoutesOf<App, 'POST' | 'ANY'>, Preset, Map>
  put: CallsTo<RoutesOf<App, 'PUT' | 'ANY'>, Preset, Map>
  patch: CallsTo<RoutesOf<App, 'PATCH' | 'ANY'>, Preset, Map>
  delete: CallsTo<RoutesOf<App, 'DELETE' | 'ANY'>, Preset, Map>
  options: CallsTo<RoutesOf<App, 'OPTIONS' | 'ANY'>, Preset, Map>
  head<Path extends keyof RoutesOf<App, 'HEAD' | 'GET' | 'ANY'> & string>(
    path: Path,
    ...options: Arguments<CallOptions<RoutesOf<App, 'HEAD' | 'GET' | 'ANY'>[Path], Preset>>
  ): Call<ResultOf<RoutesOf<App, 'HEAD' | 'GET' | 'ANY'>[Path], 'head', Map>>
  /** Calls a route of any other method, such as `PURGE`. */
  request<Method extends MethodOf<Routes<App>>, Path extends keyof RoutesOf<App, Method | 'ANY'> & string>(
    method: Method,
    path: Path,
    ...options: Arguments<CallOptions<RoutesOf<App, Method | 'ANY'>[Path], Preset>>
  ): Call<ResultOf<RoutesOf<App, Method | 'ANY'>[Path], never, Map>>
  /** A route's address, for a link, an image or a form. */
  url<Path extends keyof RoutesOf<App> & string>(
    path: Path,
    ...values: Arguments<UrlOptions<RoutesOf<App>[Path]>>
  ): string
}
