import type { Plan } from './plan.ts'
import { render } from './render.ts'

/** The feature that holds what belongs to no other. */
export const APP_FEATURE = 'src/features/app/feature.ts'

const featureLists = ['migrations', 'seeds', 'jobs', 'erasers']

/** For an app that lists features: what would have joined one of the app's own lists joins its own feature. */
export function withAppFeature(plan: Plan): Plan {
  const wires = plan.wires.map((wire) =>
    featureLists.includes(wire.slot) ? { ...wire, into: wire.into ?? APP_FEATURE } : wire,
  )
  if (!wires.some(({ into }) => into === APP_FEATURE)) return plan
  return {
    ...plan,
    shared: { ...plan.shared, [APP_FEATURE]: render('app-feature.ts', {}) },
    wires: [...wires, { slot: 'features', name: 'appFeature', from: APP_FEATURE }],
  }
}
