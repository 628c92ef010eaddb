import type { RoomBus } from 'firesteel'
import { describe, expect, onTestFinished, test } from 'vitest'

export interface BusUnderTest {
  /** Two instances' handles on one channel, which nothing else uses meanwhile. */
  buses: [RoomBus, RoomBus]
  /** Breaks every connection to the server, which then takes new ones. */
  interrupt?: () => Promise<unknown>
}

async function listenTo(bus: RoomBus) {
  const heard = { messages: [] as string[], connects: 0 }
  const stop = bus.subscribe({
    onMessage: (message) => heard.messages.push(message),
    onConnect: () => heard.connects++,
  })
  onTestFinished(stop)
  await expect.poll(() => heard.connects).toBe(1)
  return Object.assign(heard, { stop })
}

/** What every `RoomBus` must do. */
export function roomBusContract(
  name: string,
  open: () => BusUnderTest | Promise<BusUnderTest>,
  { interruptions = false } = {},
) {
  describe(`${name} as a room bus`, () => {
    test('carries messages in order to every subscriber, the sender too', async () => {
      const { buses } = await open()
      const listeners = [await listenTo(buses[0]), await listenTo(buses[1])]
      const sent = ['same', 'same', ...Array.from({ length: 30 }, (_, at) => String(at))]
      for (const message of sent) await buses[0].publish(message)
      for (const { messages } of listeners) await expect.poll(() => messages).toEqual(sent)
    })

    test('carries 7,000 bytes of any printable ASCII', async () => {
      const { buses } = await open()
      const { messages } = await listenTo(buses[1])
      const text = Array.from({ length: 7000 }, (_, at) => String.fromCharCode(32 + (at % 95))).join('')
      await buses[0].publish(text)
      await expect.poll(() => messages).toEqual([text])
    })

    test('stops telling a subscriber that has left, which may leave twice', async () => {
      const { buses } = await open()
      const [left, stayed] = [await listenTo(buses[0]), await listenTo(buses[1])]
      await left.stop()
      await buses[1].publish('after')
      await expect.poll(() => stayed.messages).toEqual(['after'])
      expect(left.messages).toEqual([])
    })

    if (!interruptions) return

    test('connects again after a break, and says so', async () => {
      const { buses, interrupt } = await open()
      const heard = await listenTo(buses[1])
      await interrupt()
      await expect.poll(() => heard.connects).toBeGreaterThan(1)
      await expect.poll(() => buses[0].publish('again').then(() => heard.messages)).toContain('again')
    })
  })
}
