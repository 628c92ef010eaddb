import type { ErrorBody } from 'firesteel'

/** Where a connection stands. After `refused` and `closed` it makes no more attempts. */
export type ConnectionStatus = 'connecting' | 'open' | 'reconnecting' | 'refused' | 'closed'

export interface ConnectionState {
  readonly status: ConnectionStatus
  /** Why the server refused. */
  readonly error: ErrorBody | undefined
}

/** A state that can be watched. Both functions are bound, and suit React's `useSyncExternalStore`. */
export interface Observable<State> {
  /** Calls `listener` after each change, until the returned function is called. */
  readonly subscribe: (listener: () => void) => () => void
  /** The same object until something changes. It is never changed in place. */
  readonly getSnapshot: () => State
}

/** Builds its snapshot only when one is asked for, so changes that nobody watches cost nothing. */
export class Store<State> implements Observable<State> {
  readonly #build: () => State
  readonly #listeners = new Set<() => void>()
  #snapshot: State | undefined

  constructor(build: () => State) {
    this.#build = build
  }

  readonly subscribe = (listener: () => void): (() => void) => {
    this.#listeners.add(listener)
    return () => void this.#listeners.delete(listener)
  }

  readonly getSnapshot = (): State => {
    this.#snapshot ??= this.#build()
    return this.#snapshot
  }

  changed(): void {
    this.#snapshot = undefined
    for (const listener of [...this.#listeners]) listener()
  }
}
