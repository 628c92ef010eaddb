import type { Comparison, Contender } from '../harness/benchmark.ts'
import type { Compiler } from './compiler.ts'
import { measureTypeCheck } from './index.ts'

function checking(
  framework: 'firesteel' | 'hono',
  routes: number,
  compiler: Compiler,
): () => Promise<Contender> {
  return async () => ({
    async round() {
      const [timing] = await measureTypeCheck({
        rounds: 1,
        sizes: [routes],
        compilers: [compiler],
        frameworks: [framework],
      })
      if (!timing) throw new Error('The type check gave no timing.')
      return { perSecond: 1 / timing.wallSeconds, perCpuSecond: 1 / timing.cpuSeconds }
    },
    async stop() {},
  })
}

const checks = { unit: 'checks', by: 'perCpuSecond' } as const

export const typeCheckBenchmarks: Comparison[] = [
  ...(['7', '5.9'] as const).map((compiler) => ({
    name: `types-${compiler}`,
    title: `Type-check 500 routes, TypeScript ${compiler}`,
    ...checks,
    contenders: { Firesteel: checking('firesteel', 500, compiler), Hono: checking('hono', 500, compiler) },
    targets: { Hono: 2 },
  })),
  {
    name: 'growth-types',
    title: 'Ten times the routes to type-check',
    ...checks,
    contenders: {
      '2,000 routes': checking('firesteel', 2000, '7'),
      '200 routes': checking('firesteel', 200, '7'),
    },
    targets: { '200 routes': 0.1 },
  },
]
