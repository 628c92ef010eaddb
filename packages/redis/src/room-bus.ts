import type { RoomBus, RoomBusListener } from 'firesteel'
import { Link, type LinkSettings } from './link.ts'

const RETRY = 1000

function ignore(): void {}

/** A connection that is subscribed can do nothing else, so each listener has one of its own. */
function listen(settings: LinkSettings, channel: string, listener: RoomBusListener): () => Promise<void> {
  const link = new Link(settings, 'room bus')
  let isStopped = false
  let retry: NodeJS.Timeout | undefined
  let hasWarned = false
  let subscribed = Promise.resolve()

  // Nothing awaits these calls, so a throw would end the process.
  function tell(call: () => void): void {
    try {
      if (!isStopped) call()
    } catch (error) {
      settings.log?.warn({ err: error }, 'A room bus listener failed')
    }
  }

  function subscribe(): void {
    clearTimeout(retry)
    subscribed = link.client.subscribe(channel).then(
      () => tell(() => listener.onConnect()),
      (error: Error) => {
        // A broken connection subscribes when it is back. One that is whole was refused, by an ACL perhaps.
        if (isStopped || link.client.status !== 'ready') return
        if (!hasWarned) settings.log?.warn(`Redis refused to subscribe to ${channel}: ${error.message}`)
        hasWarned = true
        retry = setTimeout(subscribe, RETRY)
      },
    )
  }

  link.client.on('ready', subscribe).on('message', (_channel, text) => {
    // A message can share a packet with the answer to SUBSCRIBE, and must still come after `onConnect`.
    void subscribed.then(() => tell(() => listener.onMessage(text)))
  })
  link.open().catch(ignore)
  // A listener sends nothing, so without this it would never notice a network that has gone.
  const heartbeat = setInterval(() => link.run((client) => client.ping()).catch(ignore), settings.timeout)
  return () => {
    isStopped = true
    clearInterval(heartbeat)
    clearTimeout(retry)
    return link.close()
  }
}

export class RedisRoomBus implements RoomBus {
  readonly #link: Link
  readonly #settings: LinkSettings
  readonly #channel: string
  readonly #stops = new Set<() => Promise<void>>()
  #isClosed = false

  constructor(link: Link, settings: LinkSettings, prefix: string) {
    this.#link = link
    this.#settings = settings
    // Channels ignore the database number, which is how people keep two apps on one server apart.
    this.#channel = `${prefix}rooms:${settings.address.db}`
  }

  async publish(message: string): Promise<void> {
    await this.#link.run((client) => client.publish(this.#channel, message))
  }

  subscribe(listener: RoomBusListener): () => Promise<void> {
    if (this.#isClosed) throw new Error('This Redis connection is closed. Call connectRedis() for a new one.')
    const stop = listen(this.#settings, this.#channel, listener)
    this.#stops.add(stop)
    return async () => {
      if (this.#stops.delete(stop)) await stop()
    }
  }

  async close(): Promise<void> {
    const stops = [...this.#stops]
    this.#isClosed = true
    this.#stops.clear()
    await Promise.all(stops.map((stop) => stop()))
  }
}
