import { textFrames } from '../sockets/frames.ts'
import type { StoredRoomEvent } from '../stores/room-log.ts'

/** What a room says. `data` and `members` are JSON text. */
export type Saying =
  | StoredRoomEvent
  | { type: 'signal'; data: string }
  | { type: 'presence'; members: readonly string[]; count: number }
  | { type: 'reset' | 'revised'; seq: number }
  | { type: 'ready'; seq: number; maxMessageSize: number | undefined }

/** Turns sayings into the bytes of one transport. */
export type Dialect = (sayings: readonly Saying[]) => Buffer

function frameOf(saying: Saying): string {
  if (!('type' in saying)) {
    return `{"type":"event","id":${JSON.stringify(saying.id)},"seq":${saying.seq},"data":${saying.data}}`
  }
  if (saying.type === 'signal') return `{"type":"signal","data":${saying.data}}`
  if (saying.type !== 'presence') return JSON.stringify(saying)
  return `{"type":"presence","members":[${saying.members.join()}],"count":${saying.count}}`
}

function eventOf(saying: Saying): string {
  if (!('type' in saying)) return `id: ${saying.seq}\ndata: ${saying.data}\n\n`
  if (saying.type === 'signal') return `event: signal\ndata: ${saying.data}\n\n`
  if (saying.type !== 'presence')
    return `event: ${saying.type}\nid: ${saying.seq}\ndata: {"seq":${saying.seq}}\n\n`
  return `event: presence\ndata: {"members":[${saying.members.join()}],"count":${saying.count}}\n\n`
}

export const socketDialect: Dialect = (sayings) => textFrames(sayings.map(frameOf))
export const streamDialect: Dialect = (sayings) => Buffer.from(sayings.map(eventOf).join(''))
