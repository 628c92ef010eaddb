import Fastify from 'fastify'
import { host, port } from '../../harness/settings.ts'

await Fastify()
  .get('/', () => ({ message: 'Hello, world' }))
  .listen({ port, host })
