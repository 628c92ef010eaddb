import { jobsOf } from '@firesteel/app'
import { features } from './features.ts'

/** Background work. Every instance of the app takes a share of it. */
export const jobs = jobsOf(features)
