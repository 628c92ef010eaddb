export { type ConfigOptions, loadConfig } from './config/load-config.ts'
export { currentProfile } from './config/profile.ts'
export type { CookieJar, Cookies } from './cookies/cookie-jar.ts'
export type { Catcher } from './errors/catchers.ts'
export { defineErrors, type ErrorDefinition } from './errors/define-errors.ts'
export { errorPage } from './errors/error-page.ts'
export { type ErrorBody, type ErrorOptions, HttpError } from './errors/http-error.ts'
export { type ErrorKind, errors } from './errors/kinds.ts'
export { LaunchError } from './errors/launch-error.ts'
export { ValidationError, type ValidationIssue } from './errors/validation-error.ts'
export { bytes, form, json, jsonOrForm, rawBody, text } from './extractors/body.ts'
export { type Extension, extension } from './extractors/extension.ts'
export {
  type CheckContext,
  type Extractor,
  type ExtractorOptions,
  extractor,
  type Forward,
  forward,
  type Needs,
  type SecurityScheme,
  type ValuesOf,
} from './extractors/extractor.ts'
export { header, type Preconditions, preconditions } from './extractors/header.ts'
export { params } from './extractors/params.ts'
export { query } from './extractors/query.ts'
export {
  clientAddress,
  cookies,
  encryptedCookies,
  headers,
  httpVersion,
  method,
  rawRequest,
  signedCookies,
  url,
} from './extractors/request-parts.ts'
export { type StateKey, state } from './extractors/state.ts'
export { type Attempt, attempt, optional, orForward } from './extractors/wrappers.ts'
export { createLogger, type Logger, type LoggerOptions } from './logging/logger.ts'
export { after, before, type Middleware, type Next } from './pipeline/middleware.ts'
export type { EventStreamOptions } from './realtime/events/event-pipe.ts'
export { type EventStream, eventStream } from './realtime/events/event-stream-extractor.ts'
export type { EventStreamItem, ServerEvent } from './realtime/events/event-text.ts'
export type { EventStreamContext } from './realtime/events/events-reply.ts'
export {
  type JoinOptions,
  type RoomEntrance,
  type RoomOptions,
  room,
} from './realtime/rooms/room-extractor.ts'
export type { PublishOptions, RoomEvent, RoomGroup, RoomHistory } from './realtime/rooms/room-group.ts'
export { type RoomHub, type RoomHubOptions, Rooms, roomHub } from './realtime/rooms/room-hub.ts'
export { defineRooms, type Retention, type RoomKind } from './realtime/rooms/room-kind.ts'
export { type RoomStream, type RoomStreamEvent, roomStream } from './realtime/rooms/room-stream.ts'
export type { Closure } from './realtime/sockets/link.ts'
export type { Socket } from './realtime/sockets/socket.ts'
export { type SocketOptions, socket } from './realtime/sockets/socket-extractor.ts'
export { memoryRoomBus } from './realtime/stores/memory-room-bus.ts'
export { memoryRoomLog } from './realtime/stores/memory-room-log.ts'
export type { RoomBus, RoomBusListener } from './realtime/stores/room-bus.ts'
export type {
  NewRoomEvent,
  RoomKey,
  RoomLog,
  RoomRange,
  StoredRoomEvent,
} from './realtime/stores/room-log.ts'
export { reply } from './replies/constructors.ts'
export type { ByteRange, Content } from './replies/content.ts'
export type { FileOptions } from './replies/file.ts'
export { type Html, html } from './replies/html.ts'
export type { Validators } from './replies/preconditions.ts'
export type { Reply } from './replies/reply.ts'
export type { ReplyOf } from './replies/reply-types.ts'
export { Status } from './replies/status.ts'
export type { StreamOptions } from './replies/stream-content.ts'
export type { Responder } from './replies/to-reply.ts'
export type { HttpRequest } from './request/http-request.ts'
export type { Limits } from './request/limits.ts'
export type { TrustProxy } from './request/proxy-trust.ts'
export type { RequestBody } from './request/request-body.ts'
export type { RouteInfo } from './routing/compiled-route.ts'
export type { ParamNames } from './routing/path-pattern.ts'
export type { Route, RouteOptions } from './routing/route.ts'
export { type AnyRouter, type Router, router } from './routing/router.ts'
export { urlFor } from './routing/url-for.ts'
export type { Schema } from './schema/schema.ts'
export { type HealthOptions, health } from './server/health.ts'
export { closeOnReload } from './server/host.ts'
export { launch } from './server/launch.ts'
export type { Application } from './server/running-app.ts'
export { type ServeOptions, type Server, serve } from './server/serve.ts'
export type { AppInfo, LaunchOptions } from './server/settings.ts'
export { diskStore } from './uploads/disk-store.ts'
export { type FileRules, file } from './uploads/file-rules.ts'
export type { FileStore, SavedFile, StoredFile, SweepOptions } from './uploads/file-store.ts'
export { type MultipartOptions, multipart } from './uploads/multipart.ts'
export type { Part } from './uploads/part.ts'
export type { UploadProgress } from './uploads/part-reader.ts'
export { type PartsOptions, parts } from './uploads/parts.ts'
export { isSafeInline, type ServedFile, storedFileReply } from './uploads/stored-file-reply.ts'
export type { UploadedFile } from './uploads/uploaded-file.ts'
