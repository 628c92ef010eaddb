import type { Migration, RunnableJob, Seed } from '@firesteel/db'
import { type AnyRouter, LaunchError, type Router, router } from 'firesteel'
import type { Feature, Services, Tables } from './services.ts'

/** Describes a feature, and keeps the types of its routes for the client. */
export function feature<Routes = never>(parts: Feature<Routes>): Feature<Routes> {
  return parts
}

type RoutesOf<Each> = Each extends Feature<infer Routes> ? Routes : never

/** One router with the routes of all the features. */
export function mount<Each extends Feature>(
  features: readonly Each[],
  services: Services,
): Router<RoutesOf<Each>> {
  const lacking = features.filter((each) => !services.features.includes(each)).map(({ name }) => name)
  if (lacking.length > 0) {
    throw new LaunchError([
      `The services were opened without the features ${lacking.join(', ')}. Call openServices(config, log, features).`,
    ])
  }
  const all = router()
  for (const { routes } of features) if (routes) all.merge(routes(services))
  return all as AnyRouter as Router<RoutesOf<Each>>
}

/**
 * In the order that they were written, so that one may rely on another feature's tables. One with no `at` goes
 * with the one before it in its feature, or else with the first of the feature before.
 */
export function migrationsOf(features: readonly Feature[]): Migration[] {
  const timed: { migration: Migration; time: number }[] = []
  let start = 0
  for (const { migrations = [] } of features) {
    let time = start
    for (const [index, migration] of migrations.entries()) {
      const own = migration.at === undefined ? time : Date.parse(migration.at)
      if (Number.isNaN(own)) {
        throw new LaunchError([
          `The migration "${migration.name}" has an "at" that is no time. Write it as 2030-01-31T12:00:00Z.`,
        ])
      }
      time = index === 0 ? own : Math.max(time, own)
      if (index === 0) start = time
      timed.push({ migration, time })
    }
  }
  return timed.sort((a, b) => a.time - b.time).map(({ migration }) => migration)
}

export const jobsOf = (features: readonly Feature[]): RunnableJob<Services>[] =>
  features.flatMap(({ jobs = [] }) => jobs)

export const seedsOf = (features: readonly Feature[]): Seed<Tables>[] =>
  features.flatMap(({ seeds = [] }) => seeds)
