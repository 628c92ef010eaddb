const endings: (() => Promise<unknown>)[] = []

export const whenFileEnds = (end: () => Promise<unknown>): void => void endings.push(end)

/** Gives a function that starts a server on its first call in a test file. The server stops with that file. */
export function perFile<Server extends { stop(): Promise<unknown> }>(
  start: () => Promise<Server>,
): () => Promise<Server> {
  let started: Promise<Server> | undefined
  async function stop(): Promise<void> {
    const server = await started?.catch(() => undefined)
    started = undefined
    await server?.stop()
  }
  return () => {
    if (!started) whenFileEnds(stop)
    started ??= start()
    return started
  }
}

export const endFile = (): Promise<unknown> => Promise.all(endings.splice(0).map((end) => end()))
