import { assertNumbers } from '../check-value.ts'

/** What socket routes and room routes can both set. */
export interface ConnectionOptions {
  /** The subprotocols spoken here, best first. A client that offers only others gets a 400. */
  protocols?: readonly string[] | undefined
  /** Origins, beside the app's own, whose pages may connect. `'any'` turns the check off. */
  origins?: readonly string[] | 'any' | ((origin: string) => boolean) | undefined
  /** Milliseconds between pings; a peer that is silent for a whole interval is dropped. Default 30,000; 0 for none. */
  heartbeat?: number | undefined
  /** The largest message that a client may send, in bytes. Default 1 MiB. */
  maxMessageSize?: number | undefined
  /** The most unsent bytes to hold for one client. Default 4 MiB. */
  maxBuffered?: number | undefined
  /** How many faulty messages in a row close the socket. Default 5. */
  maxFaults?: number | undefined
  /** Lets each socket send `messages` in a burst, and as many again every `per` milliseconds. By default no limit. */
  rate?: { messages: number; per: number } | undefined
}

export interface LinkSettings extends ConnectionOptions {
  compress?: boolean | undefined
  heartbeat: number
  maxMessageSize: number
  maxBuffered: number
  maxFaults: number
}

export const MAX_BUFFERED = 4 * 1024 * 1024

export function linkSettings(
  owner: string,
  options: ConnectionOptions & { compress?: boolean | undefined },
): LinkSettings {
  const {
    heartbeat = 30_000,
    maxMessageSize = 1024 * 1024,
    maxBuffered = MAX_BUFFERED,
    maxFaults = 5,
  } = options
  assertNumbers(owner, 0, { heartbeat })
  assertNumbers(owner, 1, { maxMessageSize, maxBuffered, maxFaults, ...options.rate })
  // ws keeps the size in 32 bits, where a larger one would wrap around.
  return {
    ...options,
    heartbeat,
    maxMessageSize: Math.min(maxMessageSize, 2 ** 31 - 1),
    maxBuffered,
    maxFaults,
  }
}
