import { type Migration, makeLive, now, stopLive } from '@firesteel/db'

export const createAccounts: Migration = {
  name: 'create-accounts',
  async up(db) {
    await db.schema
      .createTable('users')
      .addColumn('id', 'serial', (column) => column.primaryKey())
      .addColumn('email', 'text', (column) => column.notNull().unique())
      .addColumn('name', 'text', (column) => column.notNull())
      .addColumn('passwordHash', 'text', (column) => column.notNull())
      .addColumn('createdAt', 'timestamptz', (column) => column.notNull().defaultTo(now))
      .execute()
    await db.schema
      .createTable('credentials')
      .addColumn('id', 'serial', (column) => column.primaryKey())
      .addColumn('userId', 'integer', (column) => column.notNull().references('users.id').onDelete('cascade'))
      .addColumn('kind', 'text', (column) => column.notNull())
      .addColumn('name', 'text', (column) => column.notNull())
      .addColumn('secretHash', 'text', (column) => column.notNull().unique())
      .addColumn('expiresAt', 'timestamptz')
      .addColumn('createdAt', 'timestamptz', (column) => column.notNull().defaultTo(now))
      .execute()
    await db.schema
      .createIndex('credentials_by_user')
      .on('credentials')
      .columns(['userId', 'kind', 'id'])
      .execute()
    await db.schema.createIndex('credentials_by_expiry').on('credentials').column('expiresAt').execute()
  },
  async down(db) {
    await db.schema.dropTable('credentials').execute()
    await db.schema.dropTable('users').execute()
  },
}

export const extendAccounts: Migration = {
  name: 'add-closing-and-token-parents',
  async up(db) {
    await db.schema.alterTable('users').addColumn('closedAt', 'timestamptz').execute()
    await db.schema
      .alterTable('credentials')
      .addColumn('parentId', 'integer', (column) => column.references('credentials.id').onDelete('cascade'))
      .execute()
    await db.schema.createIndex('credentials_by_parent').on('credentials').column('parentId').execute()
  },
  async down(db) {
    await db.schema.dropIndex('credentials_by_parent').execute()
    await db.schema.alterTable('credentials').dropColumn('parentId').execute()
    await db.schema.alterTable('users').dropColumn('closedAt').execute()
  },
}

export const liveAccounts: Migration = {
  name: 'make-accounts-live',
  async up(db) {
    await makeLive(db, 'users', { scope: 'id' })
    await makeLive(db, 'credentials', { scope: 'userId' })
  },
  async down(db) {
    await stopLive(db, 'users')
    await stopLive(db, 'credentials')
  },
}

export const addMailedLinks: Migration = {
  name: 'add-mailed-links',
  async up(db) {
    await db.schema
      .alterTable('users')
      .addColumn('emailVerified', 'boolean', (column) => column.notNull().defaultTo(false))
      .execute()
    await db.schema
      .createTable('mailedLinks')
      .addColumn('id', 'serial', (column) => column.primaryKey())
      .addColumn('userId', 'integer', (column) => column.notNull().references('users.id').onDelete('cascade'))
      .addColumn('purpose', 'text', (column) => column.notNull())
      .addColumn('email', 'text', (column) => column.notNull())
      .addColumn('secretHash', 'text', (column) => column.unique())
      .addColumn('expiresAt', 'timestamptz', (column) => column.notNull())
      .execute()
    await db.schema.createIndex('mailed_links_by_user').on('mailedLinks').column('userId').execute()
    await db.schema.createIndex('mailed_links_by_expiry').on('mailedLinks').column('expiresAt').execute()
  },
  async down(db) {
    await db.schema.dropTable('mailedLinks').execute()
    await db.schema.alterTable('users').dropColumn('emailVerified').execute()
  },
}

/** Apps that are older than these tables have their own, so each has a name that no resource could be given. */
export const watchAccounts: Migration = {
  name: 'add-account-security-records',
  async up(db) {
    const ofUser = (name: string) =>
      db.schema
        .createTable(name)
        .addColumn('userId', 'integer', (column) =>
          column.notNull().references('users.id').onDelete('cascade'),
        )

    await db.schema
      .alterTable('credentials')
      .addColumn('readOnly', 'boolean', (column) => column.notNull().defaultTo(false))
      .execute()
    await db.schema.alterTable('credentials').addColumn('confirmedAt', 'timestamptz').execute()
    await ofUser('accounts_uses')
      .addColumn('credentialId', 'integer', (column) =>
        column.primaryKey().references('credentials.id').onDelete('cascade'),
      )
      .addColumn('usedAt', 'timestamptz', (column) => column.notNull())
      .execute()
    await db.schema.createIndex('accounts_uses_by_user').on('accounts_uses').column('userId').execute()
    await ofUser('accounts_devices')
      .addColumn('id', 'serial', (column) => column.primaryKey())
      .addColumn('browserHash', 'text', (column) => column.notNull())
      .addUniqueConstraint('accounts_devices_by_user', ['userId', 'browserHash'])
      .execute()
    await ofUser('accounts_events')
      .addColumn('id', 'serial', (column) => column.primaryKey())
      .addColumn('kind', 'text', (column) => column.notNull())
      .addColumn('text', 'text', (column) => column.notNull())
      .addColumn('device', 'text', (column) => column.notNull())
      .addColumn('address', 'text', (column) => column.notNull())
      .addColumn('createdAt', 'timestamptz', (column) => column.notNull().defaultTo(now))
      .execute()
    await db.schema
      .createIndex('accounts_events_by_user')
      .on('accounts_events')
      .columns(['userId', 'kind', 'id'])
      .execute()
    await db.schema.createIndex('accounts_events_by_time').on('accounts_events').column('createdAt').execute()
    await db.schema
      .createTable('accounts_storage')
      .addColumn('holder', 'text', (column) => column.notNull().primaryKey())
      .addColumn('measured', 'bigint', (column) => column.notNull().defaultTo(0))
      .addColumn('added', 'bigint', (column) => column.notNull().defaultTo(0))
      .execute()
    for (const table of ['accounts_uses', 'accounts_events', 'mailedLinks'])
      await makeLive(db, table, { scope: 'userId' })
  },
  async down(db) {
    await stopLive(db, 'mailedLinks')
    for (const table of ['accounts_storage', 'accounts_events', 'accounts_devices', 'accounts_uses'])
      await db.schema.dropTable(table).execute()
    // Older code would let these write.
    await db.deleteFrom('credentials').where('readOnly', '=', true).execute()
    for (const column of ['confirmedAt', 'readOnly'])
      await db.schema.alterTable('credentials').dropColumn(column).execute()
  },
}
