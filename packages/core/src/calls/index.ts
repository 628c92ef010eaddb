// The types of a call to a route, which the typed client and the test client share. There is no code here.
export type { Call, Calls, RoutesOf } from './calls.ts'
export type { Arguments, CallOptions, InputOfRoute, Progress, UrlOptions } from './options.ts'
export type { ErrorFrame, EventOfRoute, EventPaths, PathsWith, RoomTypes, SocketTypes } from './realtime.ts'
export type { BodyOfRoute, Failure, NoReply, ResultOf, Success } from './result.ts'
export type { Wire } from './wire.ts'
