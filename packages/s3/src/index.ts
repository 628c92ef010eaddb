export type { S3Options } from './options.ts'
export { s3Store } from './s3-store.ts'
