import { encodeUriReference } from '@firesteel/headers'
import type { ErrorBody, HttpError } from '../errors/http-error.ts'
import { JsonContent } from '../http/content.ts'
import type { Html } from '../http/html.ts'
import { BINARY_TYPE, HTML_TYPE, JSON_TYPE, Reply, TEXT_TYPE } from '../http/reply.ts'
import type { ReplyOf } from '../http/reply-types.ts'
import {
  type ByteStream,
  type StreamOpener,
  type StreamOptions,
  streamContent,
} from '../http/stream-content.ts'
import type { EventStreamOptions } from '../realtime/events/event-pipe.ts'
import type { EventStreamItem } from '../realtime/events/event-text.ts'
import { type EventProducer, type EventsOf, eventsReply } from '../realtime/events/events-reply.ts'
import { type FileOptions, fileReply } from '../replies/file.ts'
import { negotiate, type Offers } from '../replies/negotiate.ts'
import { replyFrom, wrap } from '../replies/to-reply.ts'
import { type UpgradeHandler, type UpgradeOffers, upgradeReply } from '../replies/upgrade.ts'

type Empty<Status extends number> = Reply<Status, { empty: true }>
type From<Outcome> = [Outcome] extends [HttpError<infer Status>]
  ? Reply<Status, { json: ErrorBody<Status> }>
  : Extract<Outcome, Reply>
type Binary = Reply<200, { binary: true }>

/** Answers 101 and hands over the connection. It is a 426 unless `request.upgrades` names `protocol`. */
function upgrade(protocol: string, handler: UpgradeHandler): Empty<101>
/** Switches to whichever of these protocols the client prefers. One that asks for none gets `otherwise`, or a 426. */
function upgrade<Plain = never>(
  offers: UpgradeOffers,
  otherwise?: () => Plain,
): Empty<101> | Extract<ReplyOf<Awaited<Plain>>, Reply>
function upgrade(offers: string | UpgradeOffers, second?: UpgradeHandler): Reply {
  if (typeof offers === 'string') return wrap(upgradeReply({ [offers]: second as UpgradeHandler }))
  return wrap(upgradeReply(offers, second as (() => unknown) | undefined))
}

/** Makes replies, for when a plain return value is not enough. */
export const reply = {
  text: (text: string): Reply<200, { text: string }> => new Reply(undefined, TEXT_TYPE, text),

  /** A plain string is sent as it is; build pages with the `html` tag, which escapes. */
  html: (markup: Html | string): Reply<200, { text: string }> =>
    new Reply(undefined, HTML_TYPE, String(markup)),

  json: <Value>(value: Value): Reply<200, { json: Value }> =>
    new Reply(undefined, JSON_TYPE, new JsonContent(value)),

  bytes: (bytes: Uint8Array): Binary => new Reply(undefined, BINARY_TYPE, bytes),

  /** Sends a stream with backpressure. A function is called only if the body is sent. */
  stream: (source: ByteStream | StreamOpener, options?: StreamOptions): Binary =>
    new Reply(undefined, BINARY_TYPE, streamContent(source, options)),

  /** Sends server-sent events. The producer is ended when the client leaves. */
  events: <const Item extends EventStreamItem>(
    events: EventProducer<Item>,
    options?: EventStreamOptions,
  ): Reply<200, { events: EventsOf<Item> }> => wrap(eventsReply(events, options)),

  /** Streams a file, with its type, validators and ranges. A missing file is a 404. */
  file: (path: string | URL, options?: FileOptions): Binary =>
    wrap({ toReply: () => fileReply(path, options) }),

  /** A status with no body. */
  empty: <const Status extends number = 200>(status?: Status): Empty<Status> =>
    status === undefined ? new Reply() : new Reply<Status, { empty: true }>().status(status),

  /** 201 with JSON, and `Location` if given. */
  created<Value>(value: Value, location?: string): Reply<201, { json: Value }> {
    const created = reply.json(value).status(201)
    return location === undefined ? created : created.header('location', encodeUriReference(location))
  },

  /** 202 with JSON. */
  accepted: <Value>(value: Value): Reply<202, { json: Value }> => reply.json(value).status(202),

  noContent: (): Empty<204> => new Reply(204),

  /** 303 unless told otherwise, so that the browser follows with a GET. */
  redirect: <const Status extends 301 | 302 | 303 | 307 | 308 = 303>(
    location: string | URL,
    status?: Status,
  ): Empty<NoInfer<Status>> =>
    new Reply<Status, { empty: true }>(status ?? 303).header(
      'location',
      encodeUriReference(String(location)),
    ),

  /** Wraps anything a handler may return, to change one thing about it. An error keeps its status and body, and takes headers. */
  from: <Value>(value: Value): From<ReplyOf<Awaited<Value>>> => replyFrom(value),

  /** Sends the offer that `Accept` likes best, with `Vary: Accept`, or a 406. Keys are media types or shorthands. */
  negotiate: (offers: Offers): Reply => wrap(negotiate(offers)),

  upgrade,
} as const
