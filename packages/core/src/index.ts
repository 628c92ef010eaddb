export { errorPage } from './builders/error-page.ts'
export { type HealthOptions, health } from './builders/health.ts'
export { type LiveOptions, live } from './builders/live.ts'
export { reply } from './builders/reply.ts'
export { router } from './builders/router.ts'
export { urlFor } from './calls/url-for.ts'
export { type ConfigOptions, loadConfig } from './config/load-config.ts'
export { createLogger, type Logger, type LoggerOptions } from './config/logger.ts'
export { currentProfile } from './config/profile.ts'
export { defineErrors, type ErrorDefinition } from './errors/define-errors.ts'
export { type ErrorBody, type ErrorOptions, HttpError } from './errors/http-error.ts'
export { type ErrorKind, errors } from './errors/kinds.ts'
export { LaunchError } from './errors/launch-error.ts'
export { ValidationError, type ValidationIssue } from './errors/validation-error.ts'
export { bytes, form, json, jsonOrForm, rawBody, text } from './extractors/body.ts'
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
export type { ByteRange, Content } from './http/content.ts'
export type { CookieJar, Cookies } from './http/cookie-jar.ts'
export { type Extension, extension } from './http/extension.ts'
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
} from './http/extractor.ts'
export { type Html, html } from './http/html.ts'
export type { HttpRequest } from './http/http-request.ts'
export type { TrustProxy } from './http/proxy-trust.ts'
export type { Reply } from './http/reply.ts'
export type { ReplyOf } from './http/reply-types.ts'
export type { RequestBody } from './http/request-body.ts'
export type { Middleware, Next, RouteInfo, RouteOptions } from './http/route-info.ts'
export type { AppInfo, LaunchOptions } from './http/settings.ts'
export type { StreamOptions } from './http/stream-content.ts'
export type { Limits } from './input/limits.ts'
export type { ParamNames } from './input/path-pattern.ts'
export type { EventStreamOptions } from './realtime/events/event-pipe.ts'
export { type EventStream, eventStream } from './realtime/events/event-stream-extractor.ts'
export type { EventStreamItem, ServerEvent } from './realtime/events/event-text.ts'
export type { EventStreamContext } from './realtime/events/events-reply.ts'
export type { ChangeFeed } from './realtime/live/change-feed.ts'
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
export type { FileOptions } from './replies/file.ts'
export type { Validators } from './replies/preconditions.ts'
export { Status } from './replies/status.ts'
export type { Responder } from './replies/to-reply.ts'
export type { Catcher } from './routing/catchers.ts'
export { after, before } from './routing/middleware.ts'
export type { Route } from './routing/route.ts'
export type { AnyRouter, Router } from './routing/router.ts'
export { encoded } from './schema/encoded.ts'
export type { Schema } from './schema/schema.ts'
export { closeOnReload } from './server/host.ts'
export { launch } from './server/launch.ts'
export type { Application } from './server/running-app.ts'
export { selfSignedCertificate } from './server/self-signed.ts'
export { type ServeOptions, type Server, serve } from './server/serve.ts'
export { diskCheck } from './uploads/disk-check.ts'
export { type DiskOptions, diskStore } from './uploads/disk-store.ts'
export { type FileRules, file } from './uploads/file-rules.ts'
export type { FileStore, SavedFile, StoredFile, SweepOptions } from './uploads/file-store.ts'
export { type MultipartOptions, multipart } from './uploads/multipart.ts'
export type { Part } from './uploads/part.ts'
export type { UploadProgress } from './uploads/part-reader.ts'
export { type PartsOptions, parts } from './uploads/parts.ts'
export type { ResumableUpload, ResumedFile, UploadRecords } from './uploads/resumable/records.ts'
export { type ResumableOptions, resumableUploads } from './uploads/resumable/routes.ts'
export { isSafeInline, type ServedFile, storedFileReply } from './uploads/stored-file-reply.ts'
export type { UploadedFile } from './uploads/uploaded-file.ts'
