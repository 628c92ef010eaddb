import { router, serve } from 'firesteel'
import { port } from '../../harness/settings.ts'

await serve(
  router().get('/', () => ({ message: 'Hello, world' })),
  { port },
)
