import { setTimeout as sleep } from 'node:timers/promises'
import { HttpError } from '../../errors/http-error.ts'
import { errors } from '../../errors/kinds.ts'
import type { HttpRequest } from '../../http/http-request.ts'
import { cutOff } from '../sockets/link.ts'
import type { RoomBus } from '../stores/room-bus.ts'
import type { RoomKey, RoomLog } from '../stores/room-log.ts'
import { Cluster, type Order } from './cluster.ts'
import type { Dialect } from './dialects.ts'
import { LiveRoom } from './live-room.ts'
import { type MemberEntry, Presence } from './presence.ts'
import { roomId } from './room-names.ts'
import { RoomWriter } from './room-writer.ts'
import { type Outlet, type Start, Subscriber } from './subscriber.ts'
import { Tags } from './tags.ts'

/** A client that has been let into a room, and is about to connect. */
export interface Seat extends Start {
  request: HttpRequest
  room: RoomKey
  member: MemberEntry | undefined
}

export interface ExchangeSettings {
  log: RoomLog
  bus: RoomBus | undefined
  pollInterval: number
  instanceTimeout: number
  maxPending: number
  warn(error: unknown): void
}

const ROOMS_PER_POLL = 500

/** Milliseconds between a room's announcements, so that a run of commits shares the reads of its head. */
const ANNOUNCEMENT_GAP = 20

/** The inside of a hub: it connects the log, the bus and this instance's live rooms. */
export class Exchange {
  readonly log: RoomLog
  readonly writer: RoomWriter
  readonly presence: Presence
  readonly tags = new Tags()
  readonly warn: (error: unknown) => void
  readonly #live = new Map<string, LiveRoom>()
  readonly #requests = new WeakMap<Subscriber, HttpRequest>()
  readonly #cluster: Cluster | undefined
  readonly #poller: NodeJS.Timeout
  /** The rooms that are being announced or were just now, and whether their head has moved since. */
  readonly #announcing = new Map<string, boolean>()
  /** Rooms whose log is to be asked for its head. */
  readonly #doubted = new Set<LiveRoom>()
  #isPolling = false
  #isClosed = false

  constructor({ log, bus, pollInterval, instanceTimeout, maxPending, warn }: ExchangeSettings) {
    this.log = log
    this.warn = warn
    this.writer = new RoomWriter(log, maxPending, (room, events, seq) => {
      this.#live.get(roomId(room))?.offer(events)
      this.order({ type: 'wake', room: roomId(room), seq })
    })
    this.presence = new Presence((room, isLocal) => {
      this.#live.get(room)?.notePresenceChange()
      if (isLocal) this.#cluster?.announceMembers(room)
    })
    this.#cluster = bus && new Cluster(bus, this, instanceTimeout)
    this.#poller = setInterval(() => this.poll(), pollInterval).unref()
  }

  /** Seats a client until its request ends. */
  subscribe(seat: Seat, outlet: Outlet, dialect: Dialect): Subscriber {
    const { request, member, head } = seat
    const id = roomId(seat.room)
    const isNew = !this.#live.has(id)
    const room = this.#live.get(id) ?? new LiveRoom(this, seat.room, head)
    const subscriber = new Subscriber(room, outlet, dialect, seat)
    this.#live.set(id, room)
    this.#requests.set(subscriber, request)
    room.subscribers.add(subscriber)
    // Nothing here was listening for what was stored since the head was read.
    if (isNew) this.poll([room])
    else room.wake(head)
    if (member) this.presence.enter(id, member)
    request.defer(() => {
      room.subscribers.delete(subscriber)
      if (member) this.presence.leave(id, member)
      if (room.subscribers.size > 0) return
      room.close()
      this.#live.delete(id)
    })
    return subscriber
  }

  membersOf(room: RoomKey): string[] {
    return this.presence.membersOf(roomId(room))
  }

  /** Carries out an order here and on every other instance. */
  order(order: Order, from?: Subscriber): void {
    this.obey(order, from)
    this.#cluster?.relay(order)
  }

  /** As `order`, but with a transaction only once that has committed. */
  async orderAfter(transaction: unknown, order: Order): Promise<void> {
    if (transaction === undefined) this.order(order)
    else await this.log.afterCommit(transaction, () => this.order(order))
  }

  /** Tells every instance how far a room's log has come. If this fails, their polls find out. */
  announceHead(room: RoomKey): void {
    const id = roomId(room)
    if (!this.#cluster && !this.#live.has(id)) return
    const isUnderWay = this.#announcing.has(id)
    this.#announcing.set(id, isUnderWay)
    if (isUnderWay) return
    this.log
      .heads([room])
      .then(([seq = 0]) => this.order({ type: 'wake', room: id, seq }), this.warn)
      .then(() => sleep(ANNOUNCEMENT_GAP, undefined, { ref: false }))
      .finally(() => {
        const hasMoved = this.#announcing.get(id)
        this.#announcing.delete(id)
        if (hasMoved && !this.#isClosed) this.announceHead(room)
      })
  }

  obey(order: Order, from?: Subscriber): void {
    if (order.type === 'disconnect') {
      this.tags.cut(order.tag, errors.unauthorized('This connection is no longer signed in.'))
      return
    }
    if (order.type === 'revise') {
      this.revise(order.kind)
      return
    }
    const room = this.#live.get(order.room)
    if (order.type === 'wake') room?.wake(order.seq)
    else if (order.type === 'signal') room?.signal(order.data, from)
    else if (order.type === 'delete') {
      const gone = new HttpError(410, 'This room has been deleted.')
      for (const each of room?.subscribers ?? []) cutOff(this.#requests.get(each) as HttpRequest, gone)
    }
  }

  poll(rooms: Iterable<LiveRoom> = this.#live.values()): void {
    for (const room of rooms) this.#doubted.add(room)
    if (!this.#isPolling) void this.#readHeads()
  }

  async #readHeads(): Promise<void> {
    this.#isPolling = true
    while (this.#doubted.size > 0) {
      const all = [...this.#doubted]
      this.#doubted.clear()
      try {
        for (let at = 0; at < all.length; at += ROOMS_PER_POLL) {
          const rooms = all.slice(at, at + ROOMS_PER_POLL)
          const heads = await this.log.heads(rooms.map(({ key }) => key))
          for (const [index, room] of rooms.entries()) room.wake(heads[index] ?? 0)
        }
      } catch (error) {
        this.warn(error)
      }
    }
    this.#isPolling = false
  }

  revise(kind?: string): void {
    for (const room of this.#live.values()) if (kind === undefined || room.key.kind === kind) room.revise()
  }

  recheck(): void {
    this.tags.recheck()
    this.revise()
  }

  async close(): Promise<void> {
    this.#isClosed = true
    clearInterval(this.#poller)
    await this.#cluster?.close()
  }
}
