// The `firesteel backups` commands read this file.
export { backupJob, openAppBackups } from '@firesteel/app'
