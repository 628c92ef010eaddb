import { Accept, MediaType, negotiateType } from '@firesteel/headers'
import { errors } from '../errors/kinds.ts'
import { type Responder, toReply } from './to-reply.ts'

/** Ways to answer, by media type. The first is for clients with no preference. */
export type Offers = Record<string, () => unknown>

/** Reads a media type or a shorthand such as `json`, as written in code. */
export function mediaTypeOf(text: string | MediaType): MediaType {
  const type = typeof text === 'string' ? MediaType.parseFlexible(text) : text
  if (!type)
    throw new TypeError(
      `"${text}" is not a media type. Write one such as "text/csv", or a shorthand such as "json".`,
    )
  return type
}

export function notAcceptable(types: readonly MediaType[]): Error {
  const offered = types.map((type) => type.essence).join(', ')
  return errors.notAcceptable(`This address can answer with ${offered}.`, { headers: { vary: 'accept' } })
}

export function negotiate(offers: Offers): Responder {
  const makers = new Map(Object.entries(offers).map(([text, make]) => [mediaTypeOf(text), make]))
  const types = [...makers.keys()]
  return {
    async toReply(request) {
      const type = negotiateType(request.headers.get(Accept), types)
      if (!type) return notAcceptable(types)
      const outcome = await toReply(makers.get(type)?.(), request)
      if (outcome instanceof Error) return outcome
      const isText = typeof outcome.payload === 'string' && type.charset === undefined
      if (outcome.payload !== undefined && !outcome.headers.get('content-type')?.startsWith(type.essence)) {
        outcome.type(isText ? `${type}; charset=utf-8` : type)
      }
      return outcome.vary('accept')
    },
  }
}
