import type { Services } from '@firesteel/app'
import { type HttpRequest, type Middleware, type Next, optional } from 'firesteel'
import { credential } from '../credentials/guards.ts'
import { measureIfClose, noRoom, roomLeft, storageQuotaOf, teamStorageOf } from './room.ts'
import { addSent, type Holder, keyOf, ROW_BYTES } from './stored-bytes.ts'

const MOST_HOLDERS = 10_000
const LARGEST_STEP = 1024 ** 2
/** Files are counted apart. This is for the rest of a form. */
const FORM_BYTES = 16 * 1024

const anyCredential = optional(credential)

/** Someone who is full must still be able to look after their account and teams, and finish an upload that has its room. */
function mayStore({ method, segments: [first, second, , fourth], headers, route }: HttpRequest): boolean {
  if (!route || (method !== 'POST' && method !== 'PUT' && method !== 'PATCH')) return false
  if (route.body === 'streamed' && headers.get('content-type') === 'application/offset+octet-stream')
    return false
  const isAboutPeople =
    second === 'accounts' ||
    second === 'invitations' ||
    (second === 'teams' && /^(members|invitations|)$/.test(fourth ?? ''))
  return !(first === 'api' && isAboutPeople)
}

async function sizeOf({ body, headers, route }: HttpRequest): Promise<number> {
  const { declaredSize } = body
  if (route?.extractors.some(({ name }) => /^(multipart|parts)/.test(name)))
    return Math.min(declaredSize ?? FORM_BYTES, FORM_BYTES)
  if (
    !route?.body ||
    route.body === 'streamed' ||
    (declaredSize !== undefined && !headers.has('content-encoding'))
  )
    return declaredSize ?? 0
  return body.bytes().then(
    ({ length }) => length,
    () => 0,
  )
}

/** Adds up what each account and team is sent, and refuses more once `STORAGE_QUOTA` is used. */
export function storageMeter(services: Services): Middleware {
  const { db } = services
  const step = Math.min(LARGEST_STEP, storageQuotaOf(services) / 100)
  /** What has been sent since the last look, for those that then had room. Losing one loses less than a step. */
  const sent = new Map<string, number>()

  async function hasRoom(holder: Holder): Promise<boolean> {
    const room = await roomLeft(db, services, holder)
    await measureIfClose(services, holder, room)
    return room > 0
  }

  async function holderOf({ route, params }: HttpRequest, userId: number): Promise<Holder> {
    const teamId = Number(params.teamId)
    const teams =
      route?.paramNames.includes('teamId') &&
      teamId > 0 &&
      teamId < 2 ** 31 &&
      Number.isInteger(teamId) &&
      teamStorageOf(services)
    if (!teams) return { userId }
    // A stranger must not learn that a team is full. While it has room, only a write that succeeds is counted.
    const isKnown =
      sent.has(keyOf({ teamId })) || (await teams.membersOf(db, teamId)).some(({ id }) => id === userId)
    return isKnown ? { teamId } : { userId }
  }

  async function meter(request: HttpRequest, next: Next): Promise<unknown> {
    const caller = await request.extract(anyCredential)
    if (!caller) return next()
    const holder = await holderOf(request, caller.user.id)
    const key = keyOf(holder)
    if (!sent.has(key)) {
      if (!(await hasRoom(holder))) return noRoom(holder)
      if (!sent.has(key)) sent.set(key, 0)
      if (sent.size > MOST_HOLDERS) sent.delete(sent.keys().next().value ?? '')
    }
    const reply = await next()
    if (reply.statusCode >= 400) return reply
    const size = ROW_BYTES + (await sizeOf(request))
    const sum = (sent.get(key) ?? 0) + size
    if (sum < step && sent.has(key)) sent.set(key, sum)
    else {
      sent.delete(key)
      await addSent(db, holder, sum).catch((err) =>
        request.log.warn({ err }, 'What was stored could not be counted'),
      )
    }
    return reply
  }

  return function storageMeter(request, next) {
    return mayStore(request) ? meter(request, next) : next()
  }
}
