import type { Database } from './db/schema.ts'
import { eraseMessages } from './features/chat/rooms.ts'
import { eraseFiles } from './features/files/jobs.ts'
import { eraseTaskFeed } from './features/tasks/live.ts'
import type { Services } from './services.ts'

/** Removes what an account has that the database's cascade cannot reach. It runs in the deleting transaction. */
export type Eraser = (trx: Database, userId: number, services: Services) => Promise<unknown>

export const erasers: Eraser[] = [eraseTaskFeed, eraseFiles, eraseMessages]
