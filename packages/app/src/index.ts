export { feature, jobsOf, migrationsOf, mount, seedsOf } from './features.ts'
export { limit } from './rate-limits.ts'
export {
  AppServices,
  type Database,
  Db,
  type Eraser,
  type Erasure,
  type Feature,
  Files,
  type Register,
  type Services,
  type Stores,
  type Tables,
} from './services.ts'
export { type Settings, storeSettings } from './settings.ts'
export { backupJob, openAppBackups } from './stores/backups.ts'
export { openFileStore } from './stores/file-store.ts'
export { openStores } from './stores/open-stores.ts'
