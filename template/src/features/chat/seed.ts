import type { Seed } from '@firesteel/db'
import type { Tables } from '../../db/schema.ts'
import { ensureRoom } from './queries.ts'

export const seedChat: Seed<Tables> = {
  name: 'chat rooms',
  async run(db) {
    for (const name of ['general', 'releases']) await ensureRoom(db, name)
  },
}
