export { addWiring, type ManualEdit, nestedPrefixes, type ReadFile, type Wiring } from './add-wiring.ts'
export { removeFeature } from './remove-feature.ts'
export type { Wire } from './slots.ts'
