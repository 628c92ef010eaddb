import type { RoomBus } from 'firesteel'
import { sql } from 'kysely'
import { expect, test, vi } from 'vitest'
import { roomBusContract } from '../../../core/test/room-bus-contract.ts'
import { describePostgres, postgres, postgresServer, sqlite } from '../../test/engines.ts'
import { openLink } from '../../test/link.ts'
import { postgresRoomBus } from '../index.ts'

async function listenTo(bus: RoomBus) {
  const heard = { messages: [] as string[], connects: 0 }
  bus.subscribe({ onMessage: (message) => heard.messages.push(message), onConnect: () => heard.connects++ })
  await expect.poll(() => heard.connects).toBe(1)
  return heard
}

const openEmpty = async (options = {}) => postgres.open({ url: await postgres.create(), ...options })

describePostgres('LISTEN and NOTIFY', () => {
  roomBusContract(
    'PostgreSQL',
    async () => {
      const url = await postgres.create()
      return {
        buses: [postgresRoomBus(await postgres.open({ url })), postgresRoomBus(await postgres.open({ url }))],
        interrupt: (await postgresServer()).dropConnections,
      }
    },
    { interruptions: true },
  )

  test('carry a burst in order, repeats too, while the pool is exhausted, and only within a schema', async () => {
    const db = await openEmpty({ poolSize: 1 })
    const [bus, neighbour] = [postgresRoomBus(db), postgresRoomBus(await openEmpty())]
    const [heard, overheard] = [await listenTo(bus), await listenTo(neighbour)]
    const held = await db.startTransaction().execute()
    const sent = Array.from({ length: 1000 }, (_, at) => `message ${at % 7}`)
    await Promise.all(sent.map((message) => bus.publish(message)))
    await held.rollback().execute()
    await neighbour.publish('own')
    await expect.poll(() => [heard.messages, overheard.messages]).toEqual([sent, ['own']])
    await expect(bus.publish('x'.repeat(7991))).rejects.toThrow('Split it')
    await bus.publish('x'.repeat(7990))
  })

  test('give 503 while the server is away, warn once, and recover', async () => {
    const [warn, server] = [vi.fn(), await postgresServer()]
    const bus = postgresRoomBus(await openEmpty(), { log: { warn } })
    const heard = await listenTo(bus)
    await server.pause()
    const refusal = await bus.publish('lost').catch((error) => error)
    await server.resume()
    expect(refusal).toMatchObject({ status: 503 })
    await expect.poll(() => heard.connects).toBe(2)
    await bus.publish('back')
    await expect.poll(() => heard.messages).toEqual(['back'])
    expect(warn).toHaveBeenCalledOnce()
  })

  test('replace a connection that has gone silent', async () => {
    const link = await openLink(await postgres.create())
    const heard = await listenTo(postgresRoomBus(await postgres.open({ url: link.url, busyTimeout: 500 })))
    link.silence()
    await expect.poll(() => heard.connects).toBeGreaterThan(1)
  })

  test('end with the database, even while connecting', async () => {
    const url = `${await postgres.create()}&application_name=closing`
    const [db, observer] = [await postgres.open({ url }), await openEmpty()]
    await listenTo(postgresRoomBus(db))
    postgresRoomBus(db).subscribe({ onMessage() {}, onConnect() {} })
    await db.destroy()
    const open = sql`select 1 from pg_stat_activity where application_name = 'closing'`
    await expect.poll(() => open.execute(observer)).toEqual({ rows: [] })
  })
})

test('the PostgreSQL bus refuses SQLite', async () => {
  const db = await sqlite.open()
  expect(() => postgresRoomBus(db)).toThrow('needs no bus')
})
