import type * as headers from '@firesteel/headers'
import type { TypedHeader } from '@firesteel/headers'
import type { ParamNames } from '../input/path-pattern.ts'
import type { CallerOptions, HeaderSource } from './runtime/request.ts'

/** How much of a request's body has been sent, in bytes. */
export interface Progress {
  loaded: number
  total: number
}

/** Reads a successful reply's body this way, whatever its content type. */
export type Reading = 'text' | 'blob' | 'stream'

type Exported = (typeof headers)[keyof typeof headers]

/** The standard headers by name, so that `[Type, value]` is checked even where no route asks for the header. */
type StandardLines = {
  [Type in Extract<Exported, TypedHeader<unknown>> as Type['name']]?:
    | string
    | readonly [Type, headers.HeaderValue<Type>]
    | undefined
}

/** What any call may carry. */
export interface CommonOptions extends Pick<CallerOptions, 'timeout' | 'init'> {
  headers?: Lines | (Exclude<HeaderSource, Lines> & StandardLines) | undefined
  /** A body that is sent as it is. */
  body?: string | Uint8Array | Blob | undefined
  signal?: AbortSignal | undefined
  /** Called as the request's body goes out. */
  onProgress?: ((progress: Progress) => void) | undefined
}

/** One member of the extractors' types, as a union. An `unknown` would swallow the others, so it is dropped. */
export type FromNeeds<N, Member extends string> = {
  [Key in keyof N]: N[Key] extends { '~types': { [_ in Member]: infer Found } }
    ? unknown extends Found
      ? never
      : Found
    : never
}[keyof N]

/** The union of what a route's extractors ask of the caller: `{ query: … } | { json: … }`. */
export type InputOfRoute<R> = R extends { needs: infer N } ? FromNeeds<N, 'input'> : never

type Empty = Record<never, never>

type All<Each> = (Each extends unknown ? (each: Each) => void : never) extends (all: infer Every) => void
  ? Every
  : never

type HeaderLine<Header> = Header extends { name: infer Name extends string; value: infer Value }
  ? string extends Name
    ? Empty
    : { [_ in Name]: string | readonly [TypedHeader<Value, Name>, Value] }
  : never

type Lines = Iterable<readonly [string, string]>

type HeaderPart<Input extends { header?: unknown }, Preset> = Input extends { header: { name: infer Name } }
  ? Name extends Preset
    ? { headers?: Partial<HeaderLine<Input['header']>> | Lines }
    : { headers: HeaderLine<Input['header']> | Lines }
  : { headers?: Partial<HeaderLine<Input['header']>> | Lines }

/** What the schema lets be `undefined` may be left out. */
type OrAbsent<Input> = undefined extends Input[keyof Input]
  ? unknown extends Input[keyof Input]
    ? Input
    : Partial<Input>
  : Input

type QueryPart<Input> = Input extends { query: infer Query }
  ? Empty extends Query
    ? Partial<Input>
    : OrAbsent<Input>
  : Input

type Parsed = { json: unknown } | { form: unknown } | { multipart: unknown }

type Part<Input, Every, Preset> = Input extends unknown
  ? keyof Input extends 'json' | 'form'
    ? OrAbsent<Input>
    : keyof Input extends 'query'
      ? QueryPart<Input>
      : keyof Input extends 'multipart'
        ? OrAbsent<{ [Key in keyof Input]: Input[Key] | FormData }>
        : keyof Input extends 'header'
          ? HeaderPart<Input & { header?: unknown }, Preset>
          : keyof Input extends 'body'
            ? // The raw bytes of a parsed body are that same body.
              [Extract<Every, Parsed>] extends [never]
              ? Input
              : never
            : never
  : never

type Declared<Input> =
  All<Input extends { params: unknown } ? Input : never> extends { params: infer Params } ? Params : unknown

/** What a schema for the path's one parameter may take. */
type Single =
  string | number | bigint | boolean | Date | readonly unknown[] | ReadonlySet<unknown> | null | undefined

/** A tuple's places under the names of the path's parameters, in order. */
type ByPlace<Path extends string, Places> = Places extends readonly [infer First, ...infer Rest]
  ? Path extends `${infer Head}/${infer Tail}`
    ? [ParamNames<Head>] extends [never]
      ? ByPlace<Tail, Places>
      : Record<ParamNames<Head>, First> & ByPlace<Tail, Rest>
    : Record<ParamNames<Path>, First>
  : unknown

type Named<Names extends string, Typed> = {
  params: {
    [Name in Names]: [Typed] extends [Single]
      ? NonNullable<Typed>
      : Name extends keyof Typed
        ? NonNullable<Typed[Name]>
        : string | number
  }
}

type ParamsPart<Path extends string, Typed, Names extends string = ParamNames<Path>> = [Names] extends [never]
  ? unknown
  : [Typed] extends [readonly unknown[]]
    ? Named<Names, [All<Names>] extends [never] ? ByPlace<Path, Typed> : Typed>
    : Named<Names, Typed>

/** The path parameters and query of a route. */
export type UrlOptions<R> = R extends { path: infer Path extends string }
  ? ParamsPart<Path, Declared<InputOfRoute<R>>> & All<QueryOf<InputOfRoute<R>>>
  : never

type QueryOf<Input> = Input extends unknown ? (keyof Input extends 'query' ? QueryPart<Input> : never) : never

/** Everything that a call to a route takes. `Preset` names the headers that the client sends by default. */
export type CallOptions<R, Preset = never> = R extends { path: infer Path extends string }
  ? ParamsPart<Path, Declared<InputOfRoute<R>>> &
      All<Part<InputOfRoute<R>, InputOfRoute<R>, Preset>> &
      CommonOptions
  : never

/** Options as a last argument, which may be left out if nothing in it is required. */
export type Arguments<Options> = Empty extends Options ? [options?: Options] : [options: Options]
