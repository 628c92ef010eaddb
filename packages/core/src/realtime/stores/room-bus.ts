/** What a bus tells one subscriber. */
export interface RoomBusListener {
  onMessage(message: string): void
  /** The subscription is in place: once at first, and again after each break, in which messages may have been lost. */
  onConnect(): void
}

/**
 * One channel that all of an app's instances share. It wakes them and carries presence, signals and
 * disconnects. Events never travel on it, so it may lose messages while a connection is down.
 */
export interface RoomBus {
  /**
   * Sends to every subscriber, this instance's too, and rejects promptly if it cannot. Messages that are
   * awaited in turn arrive in order. Each is printable ASCII of at most 7,000 bytes: the hub splits longer ones.
   */
  publish(message: string): Promise<void>
  /** Listens, connecting again by itself for as long as it takes, until the returned function is called. */
  subscribe(listener: RoomBusListener): () => Promise<void>
}
