import type { RoomBus, RoomBusListener } from './room-bus.ts'

/** A bus within one process, which lets a test run several hubs as if they were instances. */
export function memoryRoomBus(): RoomBus {
  const listeners = new Set<RoomBusListener>()
  return {
    async publish(message) {
      await undefined
      for (const listener of listeners) listener.onMessage(message)
    },
    subscribe(listener) {
      listeners.add(listener)
      queueMicrotask(() => listeners.has(listener) && listener.onConnect())
      return async () => void listeners.delete(listener)
    },
  }
}
