// Each feature adds its tables to `Tables`, beside its migrations.
// `Database` is the database, or a transaction on it.
export type { Database, Tables } from '@firesteel/app'
