// The app that the fault test kills. It sends its URL to its parent once it listens.
import { databaseRoomLog, migrate, openDatabase } from '@firesteel/db'
import { serve } from 'firesteel'
import { chatApp } from '../../core/test/chat.ts'

const db = await openDatabase(process.env.DATABASE_URL as string)
await migrate(db, [])
const server = await serve(chatApp({ log: databaseRoomLog(db) }).app, { port: 0, log: { level: 'error' } })
process.on('disconnect', () => process.exit())
process.send?.(server.url)
