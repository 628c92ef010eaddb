import { setImmediate as nextTurn } from 'node:timers/promises'
import { afterMicrotasks } from 'firesteel/internal'

/** Milliseconds for which code may go from one quick statement to the next before the event loop gets a turn. */
const SLICE = 10

let endsAt: number | undefined
let nextSlice: Promise<void> | undefined

function end(): void {
  endsAt = undefined
}

/** A quick statement is answered at once, so a loop of them would otherwise never let another request in. */
export function isSliceSpent(): boolean {
  if (endsAt !== undefined) return performance.now() > endsAt
  endsAt = performance.now() + SLICE
  afterMicrotasks(end)
  return false
}

/** All who wait for it share one slice. */
export function awaitSlice(): Promise<void> {
  nextSlice ??= nextTurn().then(() => {
    nextSlice = endsAt = undefined
  })
  return nextSlice
}
