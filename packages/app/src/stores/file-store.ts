import { join } from 'node:path'
import { diskStore, type FileStore } from 'firesteel'
import type { Settings } from '../settings.ts'
import { importOptional } from './optional-package.ts'

interface S3Package {
  connectS3(options: Record<string, string | undefined>): Promise<FileStore>
}

/** A bucket with `S3_BUCKET`, and otherwise a folder in `DATA_DIR`. */
export async function openFileStore(config: Settings): Promise<FileStore> {
  if (!config.S3_BUCKET) {
    const store = diskStore(join(config.DATA_DIR, 'files'))
    // If the last run crashed, this frees the room that its unfinished uploads took.
    await store.sweep()
    return store
  }
  return openBucket(config, 'S3_BUCKET', config.S3_BUCKET, config.S3_PREFIX)
}

export async function openBucket(
  config: Settings,
  setting: string,
  bucket: string,
  prefix?: string,
): Promise<FileStore> {
  const { connectS3 } = await importOptional<S3Package>('@firesteel/s3', setting)
  return connectS3({
    bucket,
    prefix,
    region: config.S3_REGION,
    endpoint: config.S3_ENDPOINT,
    accessKeyId: config.S3_ACCESS_KEY_ID,
    secretAccessKey: config.S3_SECRET_ACCESS_KEY,
  })
}
