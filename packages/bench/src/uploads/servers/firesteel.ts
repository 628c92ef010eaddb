import { diskStore, parts, reply, router, serve } from 'firesteel'
import { dataDirectory, port } from '../../harness/settings.ts'

const store = diskStore(dataDirectory)

const app = router().post(
  '/api/files',
  { parts: parts() },
  async ({ parts }) => {
    const items = []
    for await (const part of parts) if (part.isFile) items.push(await part.saveTo(store))
    return reply.created({ items })
  },
  { limits: { upload: 2 ** 30 } },
)

await serve(app, { port })
