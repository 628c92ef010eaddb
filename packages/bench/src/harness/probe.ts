// Loaded into each server before its own code, to tell the runner what the process has used.

export interface Usage {
  cpuSeconds: number
  /** Bytes. */
  resident: number
  peakResident: number
  heap: number
}

process.on('message', (question) => {
  // The second pass frees what the first one's finalisers let go of.
  if (question === 'collect') for (const _pass of [1, 2]) globalThis.gc?.()
  const { user, system } = process.cpuUsage()
  const { rss, heapUsed, external } = process.memoryUsage()
  const usage: Usage = {
    cpuSeconds: (user + system) / 1e6,
    resident: rss,
    peakResident: process.resourceUsage().maxRSS * 1024,
    heap: heapUsed + external,
  }
  process.send?.(usage)
})
process.on('disconnect', () => process.exit())
