import { errors } from '../../errors/kinds.ts'
import type { RoomKey } from '../stores/room-log.ts'

export const LONGEST_NAME = 200

/** Whether every database can store this text and tell it from any other. */
export function isStorable(text: unknown): text is string {
  return typeof text === 'string' && text.length <= LONGEST_NAME && !/[\0\p{Surrogate}]/u.test(text)
}

/** A room's name often comes from the path, so a bad one is a 400. */
export function roomKey(kind: string, given: string | number): RoomKey {
  const name = typeof given === 'number' ? String(given) : given
  if (isStorable(name) && name !== '') return { kind, name }
  throw errors.badRequest(`A room's name takes 1 to ${LONGEST_NAME} characters, and no NUL.`, {
    code: 'INVALID_ROOM_NAME',
  })
}

/** One string for a room. A kind's name has no colon. */
export function roomId({ kind, name }: RoomKey): string {
  return `${kind}:${name}`
}

export function storable(what: string, given: string | number): string {
  const text = typeof given === 'number' ? String(given) : given
  if (isStorable(text)) return text
  throw new TypeError(`${what} takes a number, or text of up to ${LONGEST_NAME} characters with no NUL.`)
}
