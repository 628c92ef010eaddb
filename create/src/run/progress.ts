import { log } from '@clack/prompts'

const frames = ['◒', '◐', '◓', '◑']

/**
 * Shows that `work` is going on, and for how long. Clack's own spinner takes over the keyboard and
 * answers Ctrl-C by exiting with 0, leaving the work running; this one leaves the terminal as it is.
 */
export async function withProgress<T>(message: string, work: Promise<T>): Promise<T> {
  const { stdout } = process
  if (!stdout.isTTY || process.env.TERM === 'dumb') {
    log.step(message)
    return work
  }
  const began = Date.now()
  let frame = 0
  const timer = setInterval(() => {
    const line = `${frames[frame++ % frames.length]}  ${message} (${Math.floor((Date.now() - began) / 1000)} s)`
    stdout.write(`\r${line.slice(0, (stdout.columns || 80) - 3)}\x1b[K`)
  }, 120)
  try {
    return await work
  } finally {
    clearInterval(timer)
    stdout.write('\r\x1b[K')
  }
}
