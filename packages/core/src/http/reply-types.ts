import type { HeaderMap, ReadonlyHeaderMap } from '@firesteel/headers'
import type { HttpError } from '../errors/http-error.ts'
import type { Html } from './html.ts'
import type { Reply } from './reply.ts'
import type { ByteStream } from './stream-content.ts'

/** What a reply's body is, for the typed client. It exists only as a type. */
export type BodyType =
  { json: unknown } | { text: string } | { binary: true } | { events: unknown } | { empty: true }

/** The request's own headers, which are sent as JSON where any others are sent as headers. */
export type RequestHeaders = HeaderMap & { readonly '~from'?: 'request' }

/** The reply or error that a handler's return value becomes. */
export type ReplyOf<Value> = Value extends Reply | HttpError
  ? Value
  : Value extends null
    ? HttpError<404>
    : // biome-ignore lint/suspicious/noConfusingVoidType: a handler with no return statement gives void
      Value extends undefined | void
      ? Reply<200, { empty: true }>
      : Value extends string | number | bigint | Html
        ? Reply<200, { text: string }>
        : Value extends Uint8Array | ArrayBuffer | Blob | ByteStream | ReadableStream
          ? Reply<200, { binary: true }>
          : Value extends Response
            ? Reply
            : Value extends { toReply(request: never): infer Inner }
              ? ReplyOf<Awaited<Inner>>
              : Value extends Error
                ? HttpError<500>
                : Value extends ReadonlyHeaderMap
                  ? Reply<200, '~from' extends keyof Value ? { json: Value } : { empty: true }>
                  : Reply<200, { json: Value }>

/** The JSON that `Result` sends with `Status`. */
export type JsonOf<Result, Status> =
  ReplyOf<Result> extends infer Each
    ? Each extends Reply<infer Sent, infer Body>
      ? Sent extends Status
        ? Body extends { json: infer Value }
          ? Value
          : never
        : never
      : never
    : never
