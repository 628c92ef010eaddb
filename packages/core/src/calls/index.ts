// What the typed client shares with the test client: the types of a call, and the code that makes one.
// Browsers load this, so it runs only runtime/ and ping.ts. It is not covered by the promise of compatibility.

export { type PingPayload, type Pings, ping } from '../realtime/sockets/ping.ts'
export type { Wire } from '../schema/wire.ts'
export type { Call, Calls, RoutesOf } from './calls.ts'
export type { Arguments, CallOptions, InputOfRoute, Progress, UrlOptions } from './options.ts'
export type {
  ErrorFrame,
  EventOfRoute,
  EventPaths,
  PathsWith,
  RoomTypes,
  SocketTypes,
} from './realtime.ts'
export type { BodyOfRoute, Failure, NoReply, ResultOf, Success } from './result.ts'
export { ApiError } from './runtime/api-error.ts'
export { type Caller, createCaller, type Send } from './runtime/caller.ts'
export { EVENTS_ACCEPT, EventReader, type ReadEvent } from './runtime/event-reader.ts'
export { toJson } from './runtime/fields.ts'
export { Mailbox } from './runtime/mailbox.ts'
export { streamWithProgress } from './runtime/progress.ts'
export { type CallerOptions, type HeaderSource, headersOf } from './runtime/request.ts'
export { announceFault, type Fault, noReply, readResult } from './runtime/result.ts'
export { buildUrl } from './runtime/url.ts'
