import { memoryRoomBus, memoryRoomLog } from 'firesteel'
import { expect, test } from 'vitest'
import { roomBusContract } from '../../../test/room-bus-contract.ts'
import { roomLogContract } from '../../../test/room-log-contract.ts'

roomLogContract('memory', () => ({ log: memoryRoomLog() }))
roomBusContract('memory', () => {
  const bus = memoryRoomBus()
  return { buses: [bus, bus] }
})

const room = { kind: 'notes', name: 'one' }

test('the memory log drops its oldest events when it is full', async () => {
  const log = memoryRoomLog({ maxSize: 100_000 })
  for (let at = 1; at <= 500; at++)
    await log.append(room, [{ sender: '', id: `${at}`, data: '1'.repeat(1000) }])
  const kept = await log.read(room, { after: 0, limit: 500 })
  expect(kept.length).toBeGreaterThan(50)
  expect(kept.length).toBeLessThan(100)
  expect(kept.map(({ seq }) => seq)).toEqual(kept.map((_, at) => 501 - kept.length + at))
})

test('the memory log refuses a transaction, which it could not roll back', async () => {
  await expect(memoryRoomLog().append(room, [], {})).rejects.toThrow('@firesteel/db')
})
