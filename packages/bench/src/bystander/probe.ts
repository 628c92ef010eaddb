// Loaded into the server before its own code, to tell the runner how long its event loop has been held.
import { openSync, readSync } from 'node:fs'
import { isMainThread } from 'node:worker_threads'

/** Milliseconds of CPU time since the last question. */
export interface Strain {
  /** The most that the main thread used between two firings of a timer. */
  held: number
  /** What all threads used. */
  used: number
}

if (isMainThread) {
  const [file, buffer] = [openSync('/proc/thread-self/schedstat', 'r'), Buffer.alloc(64)]
  const threadTime = () =>
    Number.parseInt(buffer.toString('latin1', 0, readSync(file, buffer, 0, 64, 0)), 10) / 1e6
  let [last, held, usage] = [threadTime(), 0, process.cpuUsage()]
  const note = (): void => {
    const now = threadTime()
    held = Math.max(held, now - last)
    last = now
  }
  setInterval(note, 2).unref()
  process.on('message', () => {
    note()
    const { user, system } = process.cpuUsage(usage)
    process.send?.({ held, used: (user + system) / 1000 } satisfies Strain)
    ;[held, usage] = [0, process.cpuUsage()]
  })
  process.on('disconnect', () => process.exit())
}
