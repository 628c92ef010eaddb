// For Firesteel's own packages: the types of a call, and what the dev server needs to run an app.
// None of it is covered by the promise of compatibility.

export type { Call, Calls, RoutesOf } from './calls/calls.ts'
export type { Arguments, CallOptions, InputOfRoute, Progress, UrlOptions } from './calls/options.ts'
export type {
  ErrorFrame,
  EventOfRoute,
  EventPaths,
  PathsWith,
  RoomTypes,
  SocketTypes,
} from './calls/realtime.ts'
export type { BodyOfRoute, Failure, NoReply, ResultOf, Success } from './calls/result.ts'
export type { Wire } from './calls/wire.ts'
export { readEnvFile } from './config/env-file.ts'
export { routesOf } from './routing/routes-of.ts'
export type { Endpoint } from './server/endpoint.ts'
export { currentHost, type Host, setHost } from './server/host.ts'
export { type Listener, type ListenOptions, listen } from './server/listen.ts'
