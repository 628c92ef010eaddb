import { migrationsOf } from '@firesteel/app'
import { features } from '../features.ts'

/** For the `firesteel db` commands. Add one to its feature, and never edit one that has been deployed. */
export const migrations = migrationsOf(features)
