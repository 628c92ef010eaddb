import { feature } from '@firesteel/app'

/** What belongs to no other feature. */
export const appFeature = feature({
  name: 'app',
  migrations: [],
})
