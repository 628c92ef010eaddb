import { expect, test } from 'vitest'
import { measureTypeCheck, type TypeCheckSample } from './index.ts'

test('the compiler’s work for each further route does not grow with the app', async () => {
  // It counts type instantiations, which unlike time are the same on every run.
  const samples = await measureTypeCheck({
    rounds: 1,
    sizes: [50, 250, 1000],
    compilers: ['5.9'],
    frameworks: ['firesteel'],
  })
  const [small, medium, large] = samples as [TypeCheckSample, TypeCheckSample, TypeCheckSample]
  const perRoute = (from: TypeCheckSample, to: TypeCheckSample) =>
    (to.instantiations - from.instantiations) / (to.routes - from.routes)
  expect(perRoute(small, medium)).toBeGreaterThan(0)
  expect(perRoute(medium, large)).toBeLessThan(perRoute(small, medium) * 1.15)
})
