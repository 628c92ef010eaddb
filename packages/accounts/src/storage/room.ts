import type { Database, Services } from '@firesteel/app'
import { untracked } from '@firesteel/db'
import { errors } from 'firesteel'
import { type Holders, optionsOf, type TeamStorage } from '../contributions.ts'
import { type Holder, keyOf, measureStorage, storedBy } from './stored-bytes.ts'

const GIB = 1024 ** 3

export const teamStorageOf = ({ features }: Services): TeamStorage | undefined =>
  features.find((each) => each['~teams'])?.['~teams']

/** By default a gibibyte more than an account may have in files, so that a full file quota stops nothing else. */
export function storageQuotaOf(services: Services): number {
  if (optionsOf(services).limitStorage === false) return Number.POSITIVE_INFINITY
  const { STORAGE_QUOTA, FILE_QUOTA = 0 } = services.config
  return STORAGE_QUOTA ?? FILE_QUOTA + GIB
}

const listed = ({ userId, teamIds }: Holders): Holder[] => [
  ...(userId === undefined ? [] : [{ userId }]),
  ...teamIds.map((teamId) => ({ teamId })),
]

/** Their files, and their rows at the most. */
export async function bytesOf(db: Database, { features }: Services, holders: Holders): Promise<number> {
  let sum = 0
  for (const { measured, added } of await storedBy(db, listed(holders))) sum += measured + added
  for (const { bytesKept } of features) sum += (await bytesKept?.(db, holders)) ?? 0
  return sum
}

/** Each account that pays for this holder, with the teams that it owns. A team counts in full for each of its owners. */
async function payersOf(db: Database, services: Services, holder: Holder): Promise<Holders[]> {
  const teams = teamStorageOf(services)
  const members =
    'teamId' in holder
      ? ((await teams?.membersOf(db, holder.teamId)) ?? [])
      : [{ id: holder.userId, role: 'owner' }]
  const payers: Holders[] = []
  for (const { id, role } of members)
    if (role === 'owner') payers.push({ userId: id, teamIds: (await teams?.ownedBy(db, id)) ?? [] })
  return payers
}

/** The bytes that an account or a team may still store under `STORAGE_QUOTA`. It is below 0 for one that is over. */
export function roomLeft(db: Database, services: Services, holder: Holder): Promise<number> {
  const quota = storageQuotaOf(services)
  return untracked(async () => {
    let room = quota
    if (!Number.isFinite(quota)) return room
    for (const payer of await payersOf(db, services, holder))
      room = Math.min(room, quota - (await bytesOf(db, services, payer)))
    return room
  })
}

/** Has the rows measured whose estimate may be what is in the way. A large holder waits longer, since measuring it takes longer. */
export async function measureIfClose(services: Services, holder: Holder, room: number): Promise<void> {
  const { db } = services
  const all = new Map(
    (await payersOf(db, services, holder)).flatMap(listed).map((each) => [keyOf(each), each]),
  )
  const rows = all.size > 0 ? await storedBy(db, [...all.values()]) : []
  if (rows.reduce((sum, { added }) => sum + added, 0) < room) return
  for (const { holder: key, measured, added } of rows) {
    const each = all.get(key)
    if (each && (added > 0 || room <= 0))
      await measureStorage.enqueue(db, each, { key, delay: Math.floor(measured / 100_000) })
  }
}

export function noRoom(services: Services, holder: Holder) {
  const teams = teamStorageOf(services)
  const whose = 'teamId' in holder ? "An owner's account" : 'Your account'
  const counting = teams ? `, counting the ${teams.many} that it owns` : ''
  return errors.payloadTooLarge(
    `${whose} is full${counting}. Delete something to make room, then try again in a minute.`,
    { code: 'QUOTA_EXCEEDED' },
  )
}
