import { statfs } from 'node:fs/promises'
import type { SqliteEngine } from '../sqlite/engine.ts'

/** Writes wait for all of it, so it must end within seconds. */
const mostBytes = 128 * 1024 * 1024

/**
 * `secure_delete` overwrites a row where it is, but not the copies that SQLite left behind when it moved the
 * row between pages. Rebuilding the file does. It gives the milliseconds it took.
 */
export async function vacuum({ reader, writer, queue, location: file }: SqliteEngine): Promise<number> {
  const count = (name: string): number => reader.handle.pragma(name, { simple: true }) as number
  const bytes = (count('page_count') - count('freelist_count')) * count('page_size')
  const disk = await statfs(file).catch(() => undefined)
  // It writes the data twice more, and must leave room for others.
  if (bytes > mostBytes || (disk?.blocks && disk.bavail * disk.bsize < 3 * bytes)) return 0

  return queue.write('alone', async () => {
    const start = performance.now()
    await writer.callLater('exec', 'vacuum')
    return performance.now() - start
  })
}
