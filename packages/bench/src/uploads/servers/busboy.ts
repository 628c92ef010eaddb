import { createHash, randomUUID } from 'node:crypto'
import { createWriteStream } from 'node:fs'
import { open, rename } from 'node:fs/promises'
import { createServer } from 'node:http'
import { join } from 'node:path'
import type { Readable } from 'node:stream'
import { pipeline } from 'node:stream/promises'
import busboy from 'busboy'
import { dataDirectory, host, port } from '../../harness/settings.ts'

async function sync(path: string): Promise<void> {
  const handle = await open(path)
  await handle.sync()
  await handle.close()
}

/** The same writes as the disk store: hash on the way, sync, rename, and sync the folder. */
async function save(file: Readable): Promise<{ sha256: string }> {
  const path = join(dataDirectory, randomUUID())
  const hash = createHash('sha256')
  file.on('data', (chunk) => hash.update(chunk))
  await pipeline(file, createWriteStream(`${path}.part`))
  await sync(`${path}.part`)
  await rename(`${path}.part`, path)
  await sync(dataDirectory)
  return { sha256: hash.digest('hex') }
}

createServer(async (request, response) => {
  const saves: Promise<unknown>[] = []
  const parser = busboy({ headers: request.headers }).on('file', (_name, file) => saves.push(save(file)))
  await pipeline(request, parser)
  response.writeHead(201).end(JSON.stringify({ items: await Promise.all(saves) }))
}).listen(port, host)
