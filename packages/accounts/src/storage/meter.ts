import { AppServices, type Services } from '@firesteel/app'
import { extractor, type HttpRequest, type Middleware, type Next, optional } from 'firesteel'
import { credential, currentUser } from '../credentials/guards.ts'
import { measureIfClose, noRoom, storageQuotaOf, teamStorageOf } from './room.ts'
import type { Holder } from './stored-bytes.ts'
import { Tally } from './tally.ts'

const FORM_BYTES = 16 * 1024

const anyCredential = optional(credential)

/** Someone who is full must still be able to look after their account and teams, and finish an upload that has its room. */
function mayStore(
  { method, segments: [first, second, , fourth], headers, route }: HttpRequest,
  hasTeams: boolean,
): boolean {
  if (!route || (method !== 'POST' && method !== 'PUT' && method !== 'PATCH')) return false
  if (route.body === 'streamed' && headers.get('content-type') === 'application/offset+octet-stream')
    return false
  const isAboutMembers =
    second === 'invitations' || (second === 'teams' && /^(members|invitations|)$/.test(fourth ?? ''))
  return !(first === 'api' && (second === 'accounts' || (hasTeams && isAboutMembers)))
}

/** At the most. A form's files are not in rows, and where `mayFit` has counted them, little else comes with them. */
function sizeOf({ body: { parsedSize, declaredSize }, route, limits }: HttpRequest): number {
  const most = route?.extractors.some(({ name }) => name === 'mayFit') ? FORM_BYTES : limits.body
  return parsedSize ?? (route?.body ? Math.min(declaredSize ?? most, most) : 0)
}

/** Adds up what each account and team is sent, and refuses more once `STORAGE_QUOTA` is used. */
export function storageMeter(services: Services): Middleware {
  const [tally, teams] = [Tally.of(services), teamStorageOf(services)]

  const isMember = async (teamId: number, userId: number) =>
    (await teams?.membersOf(services.db, teamId))?.some(({ id }) => id === userId)

  async function holderOf({ params }: HttpRequest, userId: number): Promise<Holder> {
    const teamId = Number(params.teamId)
    if (!teams || !Number.isInteger(teamId) || teamId < 1 || teamId >= 2 ** 31) return { userId }
    // A stranger must not learn that a team is full. While it has room, only a write that succeeds is counted.
    return tally.hadRoom({ teamId }) || (await isMember(teamId, userId)) ? { teamId } : { userId }
  }

  async function meter(request: HttpRequest, next: Next): Promise<unknown> {
    const caller = await request.extract(anyCredential)
    if (!caller) return next()
    const holder = await holderOf(request, caller.user.id)
    if (!(await tally.hasRoom(holder))) return noRoom(services, holder)
    const reply = await next()
    if (reply.statusCode < 400) await tally.add(holder, sizeOf(request))
    // An upload may have been refused for rows that have since been deleted.
    if (reply.statusCode === 413 && ('userId' in holder || (await isMember(holder.teamId, caller.user.id))))
      await measureIfClose(services, holder, 0)
    return reply
  }

  return function storageMeter(request, next) {
    return mayStore(request, teams !== undefined) ? meter(request, next) : next()
  }
}

/**
 * For a socket that stores what it is sent, which no middleware sees. It gives a function to pass each message's
 * event through, which gives that back, or the error to refuse it with if the caller's account is full.
 */
export const metered = extractor(
  { user: currentUser, services: AppServices },
  async ({ user, services }) => {
    const [tally, holder] = [Tally.of(services), { userId: user.id }]
    const isBounded = Number.isFinite(storageQuotaOf(services))
    let hasRoom = !isBounded || (await tally.hasRoom(holder))
    let isLooking = false
    return <Event extends object>(event: Event) => {
      if (!isBounded) return event
      const storing = hasRoom ? tally.add(holder, Buffer.byteLength(JSON.stringify(event))) : undefined
      const verdict = hasRoom ? event : noRoom(services, holder)
      // Messages are taken in batches, so none waits for the answer.
      if ((storing || !hasRoom) && !isLooking) {
        isLooking = true
        void Promise.resolve(storing)
          .then(async () => {
            hasRoom = await tally.hasRoom(holder)
          })
          .catch((err) => services.log.warn({ err }, 'The room left could not be read'))
          .finally(() => {
            isLooking = false
          })
      }
      return verdict
    }
  },
  { name: 'metered' },
)
