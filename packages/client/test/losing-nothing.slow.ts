import { createClient, joinRoom } from '@firesteel/client'
import { databaseRoomLog } from '@firesteel/db'
import { expect, onTestFinished, test } from 'vitest'
import { range } from '../../core/test/sockets.ts'
import { buildApp } from '../../db/test/child-app.ts'
import { sqlite } from '../../db/test/engines.ts'
import { networkTo } from './network.ts'

const SEED = Number(process.env.FAULT_SEED ?? 1)
const CLIENTS = 20
const EACH = 250
const TOTAL = CLIENTS * EACH
const KILLS = 6

/** The Park-Miller generator: a whole number below `limit`. */
function seeded(seed: number) {
  let state = seed
  return (limit: number) => {
    state = (state * 48_271) % 2_147_483_647
    return state % limit
  }
}

test(`20 clients send 5,000 messages through disconnects and kill -9, and all get one sequence (seed ${SEED})`, async () => {
  const random = seeded(SEED)
  const killsAt = new Set(range(1, KILLS).map((number) => number * 700 + random(300)))
  const cutsAt = new Map(range(1, 150).map(() => [random(TOTAL), random(CLIENTS)]))
  const bursts = range(1, CLIENTS).map(() => 1 + random(8))
  const startServer = await buildApp('../../client/test/room-server.ts')
  const url = await sqlite.create()
  let server = await startServer(url)
  const networks = await Promise.all(bursts.map(() => networkTo(server.url)))

  let kills = 0
  let restarting = Promise.resolve()
  const restart = async () => {
    await server.kill()
    kills++
    server = await startServer(url)
    for (const network of networks) network.target = server.url
  }

  const acknowledged = new Map<string, number>()
  const onAnswer = ({ id, seq, status }) => {
    expect(status).toBe('sent')
    acknowledged.set(id, seq)
    if (killsAt.has(acknowledged.size)) restarting = restarting.then(restart)
    networks[cutsAt.get(acknowledged.size)]?.cut()
  }

  const received = networks.map(() => [])
  await Promise.all(
    networks.map(async (network, at) => {
      const room = joinRoom(createClient({ baseUrl: network.url }), '/:room/:user', {
        params: { room: 'a', user: at },
        after: 0,
        backoff: { min: 10, max: 300 },
        onEvent: (event) => received[at].push(event),
      })
      onTestFinished(room.close)
      for (let sent = 0; sent < EACH; sent += bursts[at]) {
        const texts = range(sent + 1, Math.min(EACH, sent + bursts[at])).map(String)
        await Promise.all(texts.map((text) => room.publish({ text }).done.then(onAnswer)))
      }
    }),
  )
  await restarting
  await expect
    .poll(() => received.every((events) => events.at(-1)?.seq === TOTAL), { timeout: 60_000 })
    .toBe(true)
  await server.kill()

  const log = databaseRoomLog(await sqlite.open({ url }))
  const rows = await log.read({ kind: 'chat', name: 'a' }, { after: 0, limit: TOTAL * 2 })
  const stored = rows.map(({ seq, id, data }) => ({ seq, id, data: JSON.parse(data) }))
  expect(kills).toBe(KILLS)
  expect(stored.map(({ seq }) => seq)).toEqual(range(1, TOTAL))
  expect(stored.filter(({ id, seq }) => acknowledged.get(id) !== seq)).toEqual([])
  for (const [at, events] of received.entries()) {
    expect(events).toEqual(stored)
    const own = stored.filter(({ data }) => data.user === String(at))
    expect(own.map(({ data }) => Number(data.text))).toEqual(range(1, EACH))
  }
})
