import type { Migration, RunnableJob, Seed } from '@firesteel/db'
import {
  type AnyRouter,
  type ChangeFeed,
  type FileStore,
  type Logger,
  type RoomHub,
  type StateKey,
  state,
} from 'firesteel'
import type { Mailer } from 'firesteel/mail'
import type { RateLimitStore } from 'firesteel/middleware'
import type { Kysely } from 'kysely'
import type { Settings } from './settings.ts'

/** Every table of the app. Each feature adds its own, with `declare module '@firesteel/app'`. */
// biome-ignore lint/suspicious/noEmptyInterface: only an interface can be added to
export interface Tables {}

/** The database, or a transaction on it. */
export type Database = Kysely<Tables>

/** What the app keeps its state in. Settings alone choose between one machine and many. */
export interface Stores {
  config: Settings
  /** Where people reach the app. Links are built from this, since anyone can forge a request's headers. */
  appUrl: string
  db: Database
  /** Tells live data what has been written. */
  changes: ChangeFeed
  files: FileStore
  mailer: Mailer
  rooms: RoomHub
  rateLimits: RateLimitStore
  log: Logger
  /** So that one feature can ask what the others bring, without importing their list. */
  features: readonly Feature[]
  /** What must answer for the app to take traffic. */
  checks: Record<string, () => Promise<unknown>>
  close(): Promise<void>
}

/** An app declares its `services` here, and hooks and jobs are then given that type. */
// biome-ignore lint/suspicious/noEmptyInterface: only an interface can be added to
export interface Register {}

/** The stores, with whatever the app has added to them. */
export type Services = Register extends { services: infer Own } ? Own : Stores

/**
 * Removes what a deleted account has that the database's cascade cannot reach. It runs more than once, first
 * before the account's rows go, so it must be safe to repeat. `db` is no transaction: work in small steps.
 */
export type Eraser = (db: Database, userId: number, services: Services) => Promise<unknown>

/** Phrases for someone who is about to delete their account. */
export interface Erasure {
  goes?: string[]
  stays?: string[]
}

/** All that one part of an app brings to the server. Other packages add to what it may have. */
export interface Feature<Routes = unknown> {
  name: string
  routes?: (services: Services) => AnyRouter<Routes, never>
  migrations?: Migration[]
  jobs?: RunnableJob<Services>[]
  seeds?: Seed<Tables>[]
  /** Those of later features run first, since their rows may refer to those of earlier ones. */
  erasers?: Eraser[]
  erasure?: Erasure | ((db: Database, userId: number) => Promise<Erasure>)
}

// A state key is also an extractor: a route that needs `{ db: Db }` gets the database.
export const Db = state<Database>('database')
export const Files = state<FileStore>('file store')
export const AppServices: StateKey<Services> = state('services')
