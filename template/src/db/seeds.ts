import { seedsOf } from '@firesteel/app'
import { features } from '../features.ts'

/** Sample data for development: `npm run firesteel -- db seed`. */
export const seeds = seedsOf(features)
