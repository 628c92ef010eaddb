// Runs on the built package, in a process of its own. It saves uploads under the folder that it is given.
import { join } from 'node:path'
import { diskStore, file, multipart, parts, router, serve } from 'firesteel'
import { z } from 'zod'

const directory = process.argv[2]
const store = diskStore(directory)
const app = router()
  .post('/declared', { form: multipart(z.object({ a: file() }), { directory }) }, ({ form }) =>
    form.a.saveTo(join(directory, 'a')),
  )
  .post('/streamed', { parts: parts() }, async ({ parts }) => {
    for await (const part of parts) await part.saveTo(store)
  })

process.send((await serve(app, { port: 0, log: { level: 'silent' } })).url)
