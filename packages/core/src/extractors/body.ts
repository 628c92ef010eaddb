import { ContentType, type MediaType } from '@firesteel/headers'
import type { HttpError } from '../errors/http-error.ts'
import { errors } from '../errors/kinds.ts'
import type { ValidationError } from '../errors/validation-error.ts'
import { type Definition, Extractor } from '../http/extractor.ts'
import type { HttpRequest } from '../http/http-request.ts'
import type { RequestBody } from '../http/request-body.ts'
import { codingOf } from '../input/content-coding.ts'
import { decodeText } from '../input/decode-text.ts'
import { parseJson } from '../input/parse-json.ts'
import { Fields } from '../schema/fields.ts'
import { parseFields } from '../schema/parse-fields.ts'
import type { InputOf, OutputOf, Schema } from '../schema/schema.ts'
import { validatorOf } from '../schema/validator.ts'
import { orAbsent } from './absent-body.ts'

type Refusal = HttpError<413> | HttpError<415>
type Parsed<S extends Schema, Input> = Extractor<OutputOf<S>, Input, ValidationError | Refusal>

interface Syntax {
  type: string
  accepts(type: MediaType): boolean
  read(text: string, schema: Schema, request: HttpRequest, charset: string | undefined): unknown
}

const SUBJECT = 'The request body'

const jsonSyntax: Syntax = {
  type: 'application/json',
  accepts: (type) => type.isJson,
  read: (text, schema, { limits, claim }) =>
    validatorOf(schema).checkJson(parseJson(text, limits.depth, claim)),
}

const formSyntax: Syntax = {
  type: 'application/x-www-form-urlencoded',
  accepts: (type) => type.essence === formSyntax.type,
  read(text, schema, { limits, claim }, charset) {
    // Each bracket can become an object of 64 bytes.
    if (text.length > 512) claim.take(64 * text.split(/\[|%5b/i, limits.keys * limits.depth).length)
    const decode = (escapes: string): string => {
      // The leading space keeps these bytes from being taken for a byte-order mark.
      const bytes = Buffer.from(`20${escapes.replaceAll('%', '')}`, 'hex')
      return decodeText(bytes, charset, SUBJECT).slice(1)
    }
    // A form saved to a file ends in a line break, which a browser would have escaped had it been data.
    const trimmed = text.trimEnd()
    const fields = text.includes('\n', trimmed.length) ? trimmed : text
    const validator = validatorOf(schema)
    return validator.checkFields(parseFields(fields, new Fields(validator.shape, claim), limits, decode))
  },
}

/** The request's media type. It throws a 415 for a body that is compressed in a way that cannot be read. */
export function bodyTypeOf({ raw }: HttpRequest): MediaType | undefined {
  codingOf(raw.headers['content-encoding'])
  return ContentType.parse(raw.headers['content-type'] ?? '')
}

export function wrongBodyType(expected: readonly string[]): HttpError<415> {
  return errors.unsupportedMediaType(`Send the request body with Content-Type: ${expected.join(' or ')}.`, {
    metadata: { expected },
  })
}

function parsed<S extends Schema, Input>(name: string, schema: S, syntaxes: Syntax[]): Parsed<S, Input> {
  const usual = syntaxes[0] as Syntax
  const read = (syntax: Syntax, charset: string | undefined, request: HttpRequest): Promise<unknown> =>
    request.body.parse(charset, (text) => syntax.read(text, schema, request, charset))
  const definition: Definition = {
    name,
    body: 'parsed',
    source: { in: usual === jsonSyntax ? 'json' : 'form', schema, types: syntaxes.map(({ type }) => type) },
    errors: [400, 413, 415],
    run(_needs, request) {
      const { headers } = request.raw
      if (headers['content-type'] === usual.type && headers['content-encoding'] === undefined) {
        return read(usual, undefined, request)
      }
      const type = bodyTypeOf(request)
      const syntax = type && syntaxes.find(({ accepts }) => accepts(type))
      return syntax ? read(syntax, type.charset, request) : wrongBodyType(syntaxes.map((each) => each.type))
    },
  }
  return new Extractor(orAbsent(schema, definition))
}

/** A JSON body, checked. Where the schema has a date, the JSON has an ISO string. */
export function json<S extends Schema>(schema: S): Parsed<S, { json: InputOf<S> }> {
  return parsed('json', schema, [jsonSyntax])
}

/** A urlencoded form, coerced and checked as a query is. */
export function form<S extends Schema>(schema: S): Parsed<S, { form: InputOf<S> }> {
  return parsed('form', schema, [formSyntax])
}

/** A JSON body or a urlencoded form, by its `Content-Type`. The typed client sends JSON. */
export function jsonOrForm<S extends Schema>(schema: S): Parsed<S, { json: InputOf<S> }> {
  return parsed('jsonOrForm', schema, [jsonSyntax, formSyntax])
}

/** The body as text, in its stated charset. */
export function text(): Extractor<string, { body: string }, HttpError<400> | Refusal> {
  return new Extractor({
    name: 'text',
    body: 'parsed',
    source: { in: 'text' },
    errors: [400, 413, 415],
    run: (_needs, request) => request.body.parse(bodyTypeOf(request)?.charset, (text) => text),
  })
}

type Binary = { body: string | Uint8Array | Blob }

/** The body's bytes. It may stand beside `json()`, `form()` or `text()`: the body is read once. */
export function bytes(): Extractor<Buffer, Binary, HttpError<413>> {
  return new Extractor({
    name: 'bytes',
    body: 'buffered',
    source: { in: 'bytes' },
    errors: [413],
    run: (_needs, request) => request.body.bytes(),
  })
}

/** The body, unread: `peek` at its start, or `open` it as a stream with a limit. */
export function rawBody(): Extractor<RequestBody, Binary, HttpError<413>> {
  return new Extractor({
    name: 'rawBody',
    body: 'streamed',
    source: { in: 'bytes' },
    errors: [413],
    run: (_needs, request) => request.body,
  })
}
