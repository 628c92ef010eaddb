import { randomUUID } from 'node:crypto'
import type { ChangeFeed, RoomBus } from 'firesteel'
import { type AnyDatabase, engineOf } from '../engine.ts'
import { unreachable } from '../faults.ts'
import { Follower } from './follower.ts'
import { LateScopes } from './late-scopes.ts'
import { Reading } from './reading.ts'
import { SharedResults } from './shared-results.ts'

/** Milliseconds between calls to the other instances. Each is a commit that takes a global lock in PostgreSQL. */
const CALL_GAP = 20

/**
 * Follows the live tables of a migrated database, for `live()`, and prunes their log. With a `bus`, instances
 * wake each other at once. Otherwise, and for other programs' writes, it looks twice a second. It ends with the database.
 */
export function databaseChanges(db: AnyDatabase, { bus }: { bus?: RoomBus | undefined } = {}): ChangeFeed {
  const engine = engineOf(db)
  const listeners = new Set<(topics?: ReadonlySet<string>) => void>()
  const shared = new SharedResults()
  const readings = new Set<Reading>()
  const ownCall = `live ${randomUUID()}`
  let hasWritten = false
  let isCalling = false

  /** One call is under way at most. The others' polls make up for any that is lost. */
  function callOthers(): void {
    if (!bus || !hasWritten || isCalling) return
    ;[hasWritten, isCalling] = [false, true]
    const done = (): void => {
      isCalling = false
      callOthers()
    }
    bus.publish(ownCall).then(
      () => setTimeout(done, CALL_GAP).unref(),
      () => {
        isCalling = false
      },
    )
  }

  const follower = new Follower(db, (topics) => {
    shared.clear()
    for (const reading of readings) reading.hear(topics)
    for (const listener of listeners) listener(topics)
    if (topics) callOthers()
  })
  const onWrite = (): void => {
    hasWritten = true
    if (bus || listeners.size > 0) void follower.wake()
  }
  engine.writeListeners.add(onWrite)
  const leaveBus = bus?.subscribe({
    onMessage: (message) =>
      listeners.size > 0 && message.startsWith('live ') && message !== ownCall && follower.wake(),
    onConnect: () => follower.wake(),
  })
  engine.dependants.add(async () => {
    engine.writeListeners.delete(onWrite)
    hasWritten = false
    await Promise.all([follower.stop(), leaveBus?.()])
  })
  void follower.wake()

  return {
    subscribe(listener) {
      listeners.add(listener)
      return () => void listeners.delete(listener)
    },
    async track(work, mayShare) {
      if (!follower.catalog) await follower.catchUp()
      for (let isFirst = true; follower.catalog; isFirst = false) {
        const late = new LateScopes(db, follower.catalog, shared)
        const reading = new Reading(engine, follower.catalog, shared, late, isFirst ? mayShare : () => false)
        readings.add(reading)
        try {
          const result = await reading.run(work)
          const topics = new Set([...reading.topics, ...(await late.topics(reading.hasBorrowed))])
          // Borrowed rows count only if the log shows that the run would have read the same by itself.
          const holds = !reading.hasBorrowed || ((await follower.catchUp()) && !reading.isOutdated)
          if (holds) return { result, topics, unfollowed: reading.unfollowed }
        } finally {
          readings.delete(reading)
        }
      }
      throw unreachable(new Error('The change log cannot be read. Is the database migrated?'))
    },
  }
}
