import { feature } from '@firesteel/app'
import { fileKeeping } from '@firesteel/files'
import { router } from 'firesteel'
import { files } from './routes.ts'
import { seedFiles } from './seed.ts'

export const filesFeature = feature({
  // Brings the tables and the clearing up. Each account may keep FILE_QUOTA bytes.
  ...fileKeeping,
  routes: () => router().nest('/api/files', files),
  seeds: [seedFiles],
})
