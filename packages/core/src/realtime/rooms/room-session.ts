import { type HttpError, toHttpError } from '../../errors/http-error.ts'
import { errors } from '../../errors/kinds.ts'
import type { Schema } from '../../schema/schema.ts'
import { validatorOf } from '../../schema/validator.ts'
import { textFrames } from '../sockets/frames.ts'
import type { Link } from '../sockets/link.ts'
import { RateBucket } from '../sockets/rate-bucket.ts'
import { parseMessage } from '../sockets/socket.ts'
import type { NewRoomEvent } from '../stores/room-log.ts'
import type { RoomGroup } from './room-group.ts'
import { isStorable, LONGEST_NAME } from './room-names.ts'
import type { Subscriber } from './subscriber.ts'

type Transform = (data: never) => unknown

/** What one client may send, and what becomes of it. */
export interface Terms {
  schemas: { publish?: Schema | undefined; signal?: Schema | undefined }
  sender: string
  publish: Transform | undefined
  signal: Transform | undefined
}

interface Frame {
  type?: unknown
  id?: unknown
  follows?: unknown
  data?: unknown
}

const FRAME_TYPES: unknown[] = ['publish', 'signal', 'ping', 'revisions']
const LARGEST_ROUND = 100
const HEAVIEST_ROUND = 1024 * 1024

const isPassing = ({ status }: HttpError): boolean => status === 429 || status === 503

/** The client's half of the room protocol, for one socket. Frames are taken in rounds, each stored as a whole. */
export class RoomSession {
  readonly #link: Link
  readonly #group: RoomGroup
  readonly #subscriber: Subscriber
  readonly #terms: Terms
  readonly #publishes: RateBucket | undefined
  readonly #signals: RateBucket | undefined
  /** The last publish that was put off. One that follows it is put off too, which keeps a sender's order. */
  #deferred: { id: string; error: HttpError } | undefined
  #lastId = ''
  #isFaulty = false

  constructor(link: Link, group: RoomGroup, subscriber: Subscriber, terms: Terms) {
    const { rate } = link.settings
    this.#link = link
    this.#group = group
    this.#subscriber = subscriber
    this.#terms = terms
    this.#publishes = rate && new RateBucket(rate)
    this.#signals = rate && new RateBucket(rate)
  }

  async run(): Promise<void> {
    const { inbox, inHand } = this.#link
    while (!inbox.isEmpty || !inbox.hasEnded) {
      await (inbox.isEmpty ? inbox.arrival() : this.#round())
      inHand.resize(0)
      if (this.#link.isFull) await this.#link.drained()
    }
    await this.#link.closed
  }

  async #round(): Promise<void> {
    const link = this.#link
    const events: NewRoomEvent[] = []
    const answers: string[] = []
    for (let count = 0; count < LARGEST_ROUND && !this.#isFaulty; count++) {
      const message = link.inHand.size < HEAVIEST_ROUND ? link.next() : undefined
      if (message === undefined) break
      const turn = link.awaitTurn?.()
      if (turn) await turn
      if (turn && link.request.abandonedFor) break
      await this.#take(message, events, answers)
      // What has waited once is not kept waiting for the next.
      if (turn) break
    }
    // A client that was cut off meanwhile has no more say.
    const stored = events.length > 0 && !link.request.abandonedFor ? await this.#store(events) : []
    if (stored.length + answers.length > 0) link.queue(textFrames([...stored, ...answers]))
    if (this.#isFaulty) link.closeForFaults()
  }

  async #take(message: string | Buffer, events: NewRoomEvent[], answers: string[]): Promise<void> {
    const link = this.#link
    let id: string | undefined
    try {
      const frame = this.#parse(message)
      if (frame.type === 'publish') {
        id = frame.id as string
        this.#lastId = id
        this.#pace(frame)
        const data = await this.#group.serialise('event', await this.#shape('publish', frame.data))
        events.push({ sender: this.#terms.sender, id, data })
        if (this.#deferred?.id === id) this.#deferred = undefined
      } else if (frame.type === 'ping') {
        answers.push('{"type":"pong"}')
      } else if (frame.type === 'revisions') {
        // The first notice covers whatever was rewritten before the client asked.
        this.#subscriber.wantsRevisions = true
        this.#subscriber.revise()
      } else if (!this.#signals?.take()) {
        const subscriber = this.#subscriber
        await this.#group.signalFrom(subscriber.room.key, await this.#shape('signal', frame.data), subscriber)
      }
    } catch (thrown) {
      const error = toHttpError(thrown)
      const isEcho = error === this.#deferred?.error
      if (id !== undefined && isPassing(error)) this.#deferred = { id, error }
      answers.push(link.errorFrame(error, id, isEcho))
    }
  }

  #parse(message: string | Buffer): Frame {
    try {
      const frame = (parseMessage(message, this.#link) ?? {}) as Frame
      if (!FRAME_TYPES.includes(frame.type)) {
        throw errors.validation([
          { path: 'type', message: 'must be "publish", "signal", "ping" or "revisions"' },
        ])
      }
      if (frame.type === 'publish' && (!isStorable(frame.id) || frame.id === '')) {
        throw errors.validation([{ path: 'id', message: `must be text of 1 to ${LONGEST_NAME} characters` }])
      }
      this.#link.forgiveFaults()
      return frame
    } catch (error) {
      this.#isFaulty = this.#link.countFault()
      throw error
    }
  }

  #pace({ follows }: Frame): void {
    const deferred = this.#deferred
    const error = deferred && deferred.id === follows ? deferred.error : this.#publishes?.take()
    if (error) throw error
  }

  /** What a client sent, validated and then transformed by the route. */
  async #shape(part: 'publish' | 'signal', data: unknown): Promise<unknown> {
    const schema = this.#terms.schemas[part]
    const transform = this.#terms[part]
    if (!schema) throw errors.forbidden(`Clients cannot ${part} in this room.`)
    const checked = await validatorOf(schema).checkJson(data)
    const shaped = transform && !(checked instanceof Error) ? await transform(checked as never) : checked
    if (shaped instanceof Error) throw shaped
    return shaped
  }

  async #store(events: NewRoomEvent[]): Promise<string[]> {
    try {
      const seqs = await this.#group.exchange.writer.append(this.#subscriber.room.key, events)
      return events.map(({ id }, at) => `{"type":"ack","id":${JSON.stringify(id)},"seq":${seqs[at]}}`)
    } catch (thrown) {
      // Whatever the log's trouble, it is not the message's fault, so the client is told to try again.
      const error = errors.unavailable('The message could not be stored. Send it again.', { cause: thrown })
      this.#deferred = { id: this.#lastId, error }
      return events.map(({ id }, at) => this.#link.errorFrame(error, id, at > 0))
    }
  }
}
