import type { Logger, RoomBus, RoomBusListener } from 'firesteel'
import { CompiledQuery } from 'kysely'
import { type AnyDatabase, engineOf, internal } from '../engine.ts'
import { explain } from '../faults.ts'
import { PostgresEngine } from '../postgres/engine.ts'
import { channelName, Listener } from '../postgres/listener.ts'
import { messageOf, Notifier } from '../postgres/notifier.ts'
import { translateError } from '../postgres/translate-error.ts'

// PostgreSQL takes 7,999 bytes, of which the notifier needs a few.
const longestMessage = 7990
const notify = `select pg_notify(${channelName}, payload) from json_array_elements_text($1) as payload`

/**
 * Joins the instances that share a PostgreSQL schema, for `roomHub({ bus })`, by LISTEN and NOTIFY on one
 * connection outside the pool. `log` is told when that connection is lost. Closing the database closes it too.
 */
export function postgresRoomBus(db: AnyDatabase, options: { log?: Pick<Logger, 'warn'> } = {}): RoomBus {
  const engine = engineOf(db)
  if (!(engine instanceof PostgresEngine)) {
    throw new Error(
      `postgresRoomBus needs PostgreSQL, but ${engine.location} is SQLite. One instance needs no bus, so leave it out.`,
    )
  }
  const subscribers = new Set<RoomBusListener>()
  let listener: Listener | undefined

  /** A subscriber's fault must reach neither the driver's parser nor the other subscribers. */
  function tell(whom: Iterable<RoomBusListener>, call: (subscriber: RoomBusListener) => void): void {
    for (const subscriber of whom) {
      try {
        if (subscribers.has(subscriber)) call(subscriber)
      } catch (cause) {
        process.emitWarning(new Error(`A subscriber of the room bus failed: ${explain(cause)}`, { cause }))
      }
    }
  }

  const start = (): Listener => {
    const started: Listener = new Listener(engine, {
      onConnect: () => listener === started && tell([...subscribers], (each) => each.onConnect()),
      onPayload: (payload) =>
        listener === started && tell(subscribers, (each) => each.onMessage(messageOf(payload))),
      onBreak: (error) =>
        options.log?.warn(`The room bus lost ${engine.location}, and is connecting again: ${explain(error)}`),
    })
    engine.dependants.add(stop)
    return started
  }

  async function stop(): Promise<void> {
    const stopping = listener?.stop()
    listener = undefined
    engine.dependants.delete(stop)
    await stopping
  }

  const notifier = new Notifier((payloads) => {
    const values = [JSON.stringify(payloads)]
    if (!listener?.listening) return internal(db).executeQuery(CompiledQuery.raw(notify, values))
    // Not the pool: when that is exhausted, the other instances must not take this one for dead.
    return listener.query(notify, values).catch((error) => Promise.reject(translateError(error)))
  })

  return {
    async publish(message) {
      const size = Buffer.byteLength(message)
      if (size <= longestMessage) return notifier.send(message)
      throw new RangeError(
        `A room bus message may have ${longestMessage} bytes, but this has ${size}. Split it.`,
      )
    },
    subscribe(subscriber) {
      subscribers.add(subscriber)
      if (listener?.listening) queueMicrotask(() => tell([subscriber], (each) => each.onConnect()))
      listener ??= start()
      return async () => {
        if (subscribers.delete(subscriber) && subscribers.size === 0) await stop()
      }
    },
  }
}
