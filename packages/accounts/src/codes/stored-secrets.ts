import type { Services } from '@firesteel/app'
import { compact } from '@firesteel/db'
import { encryption, hashSecret } from 'firesteel/secrets'

// A secret is stored as `key id:ciphertext`, or in an app with no SECRET_KEY as plain base32, which has no colon.

const USE = 'authenticator secret'
const BATCH = 200

const prefixOf = (key: string): string => `${hashSecret(`${USE} ${key}`).replace(/[_-]/g, '').slice(0, 8)}:`

export function sealSecret({ config }: Services, userId: number, secret: string): string {
  const [key] = config.SECRET_KEY ?? []
  return key ? prefixOf(key) + encryption([key], USE).encrypt(secret, String(userId)) : secret
}

/** Gives `undefined` if the key that it was stored under is no longer in `SECRET_KEY`. */
export function openSecret(
  { config }: Services,
  { userId, secret }: { userId: number; secret: string },
): string | undefined {
  const [, encrypted] = secret.split(':')
  if (encrypted === undefined) return secret
  const keys = config.SECRET_KEY ?? []
  return keys.length > 0 ? encryption(keys, USE).decrypt(encrypted, String(userId)) : undefined
}

/** Brings every stored secret under the first key. Gives how many no key opens. */
export async function resealSecrets(services: Services): Promise<number> {
  const { db, config } = services
  const [key] = config.SECRET_KEY ?? []
  const others = db
    .selectFrom('authenticatorApps')
    .select(['id', 'userId', 'secret'])
    .where((eb) => (key ? eb('secret', 'not like', `${prefixOf(key)}%`) : eb('secret', 'like', '%:%')))
    .orderBy('id')
    .limit(BATCH)
  let [lost, changed] = [0, 0]
  for (
    let rows = await others.execute();
    rows.length > 0;
    rows = await others.where('id', '>', rows.at(-1)?.id ?? 0).execute()
  ) {
    await db.transaction().execute(async (trx) => {
      for (const row of rows) {
        const secret = openSecret(services, row)
        if (secret === undefined) lost++
        else {
          changed++
          await trx
            .updateTable('authenticatorApps')
            .set({ secret: sealSecret(services, row.userId, secret) })
            .where((eb) => eb.and({ id: row.id, secret: row.secret }))
            .execute()
        }
      }
    })
  }
  // The plain ones would otherwise stay in SQLite's free pages and log.
  if (changed > 0) await compact(db)
  return lost
}
