import { type Migration, makeLive } from '@firesteel/db'
import type { Generated } from 'kysely'

declare module '@firesteel/app' {
  interface Tables {
    authenticatorApps: {
      id: Generated<number>
      userId: number
      /** Codes are worked out from it, so it cannot be hashed. It is encrypted if the app has a `SECRET_KEY`. */
      secret: string
      /** False until a first code shows that the app has the secret. */
      isOn: Generated<boolean>
      /** The 30-second period of the last code that was taken. */
      lastPeriod: Generated<number>
      wrongCodes: Generated<number>
      lockedUntil: Date | null
    }
    recoveryCodes: {
      id: Generated<number>
      userId: number
      codeHash: string
    }
  }
}

export const createTwoFactor: Migration = {
  name: 'create-two-factor',
  async up(db) {
    await db.schema
      .createTable('authenticatorApps')
      .addColumn('id', 'serial', (column) => column.primaryKey())
      .addColumn('userId', 'integer', (column) =>
        column.notNull().unique().references('users.id').onDelete('cascade'),
      )
      .addColumn('secret', 'text', (column) => column.notNull())
      .addColumn('isOn', 'boolean', (column) => column.notNull().defaultTo(false))
      .addColumn('lastPeriod', 'integer', (column) => column.notNull().defaultTo(0))
      .addColumn('wrongCodes', 'integer', (column) => column.notNull().defaultTo(0))
      .addColumn('lockedUntil', 'timestamptz')
      .execute()
    await db.schema
      .createTable('recoveryCodes')
      .addColumn('id', 'serial', (column) => column.primaryKey())
      .addColumn('userId', 'integer', (column) => column.notNull().references('users.id').onDelete('cascade'))
      .addColumn('codeHash', 'text', (column) => column.notNull())
      .execute()
    await db.schema.createIndex('recovery_codes_by_user').on('recoveryCodes').column('userId').execute()
    await makeLive(db, 'authenticatorApps', { scope: 'userId' })
    await makeLive(db, 'recoveryCodes', { scope: 'userId' })
  },
  async down(db) {
    await db.schema.dropTable('recoveryCodes').execute()
    await db.schema.dropTable('authenticatorApps').execute()
  },
}
