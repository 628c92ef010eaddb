import { fileURLToPath } from 'node:url'
import type { Comparison, Contender } from '../harness/benchmark.ts'
import { startServer } from '../harness/server-process.ts'
import { watching } from './reload.ts'

const FIRESTEEL = fileURLToPath(new URL('../../../cli/dist/main.js', import.meta.url))
const TSX = fileURLToPath(import.meta.resolve('tsx/cli'))

async function starting(entry: string, path: string): Promise<Contender> {
  return {
    async round() {
      const start = performance.now()
      const server = await startServer(new URL(entry, import.meta.url))
      const seconds = (performance.now() - start) / 1000
      const { cpuSeconds, peakResident } = await server.usage()
      const body = await (await fetch(server.url + path)).text().finally(server.stop)
      if (body !== '{"message":"Hello, world"}') throw new Error(`A wrong first reply: ${body}`)
      return { perSecond: 1 / seconds, perCpuSecond: 1 / cpuSeconds, peakMemory: peakResident }
    },
    async stop() {},
  }
}

const startups = [
  { name: 'start', title: 'Import and listen', folder: './servers', path: '/' },
  {
    name: 'start-validated',
    title: 'Import and listen, with schemas',
    folder: '../http/servers',
    path: '/json',
  },
]

export const startupBenchmarks: Comparison[] = [
  ...startups.map(
    ({ folder, path, ...names }): Comparison => ({
      ...names,
      unit: 'starts',
      by: 'perSecond',
      contenders: {
        Firesteel: () => starting(`${folder}/firesteel.js`, path),
        Fastify: () => starting(`${folder}/fastify.js`, path),
      },
      targets: { Fastify: 1 },
    }),
  ),
  {
    name: 'reload',
    title: 'Server edit to new reply',
    unit: 'reloads',
    by: 'perSecond',
    contenders: {
      Firesteel: () => watching([FIRESTEEL, 'dev'], false),
      'tsx watch': () => watching([TSX, 'watch', 'src/main.ts'], true),
    },
    targets: { 'tsx watch': 10 },
  },
]
