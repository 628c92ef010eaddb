import { type CheckContext, type Extractor, extractor, type HttpRequest } from 'firesteel'
import { cutShort, inTurn } from 'firesteel/internal'
import type { Kysely, Transaction } from 'kysely'
import { clockOf } from './engine.ts'
import type { TransactionOwner } from './transaction-clock.ts'

const name = 'transaction'
const rollingBack = Symbol('rolling back')
const made = new WeakMap<Extractor, Extractor>()

const isUpload = (need: Extractor): boolean => need.name.startsWith('multipart')

function check({ route }: CheckContext): string | undefined {
  if (route.method === 'WEBSOCKET') {
    return 'needs transaction(), which would end before the socket opens. Call db.transaction() in the handler.'
  }
  if (route.body === 'streamed') {
    return 'needs transaction() and streams its body, so a slow client would hold the write lock. Call db.transaction() in the handler, after reading the body.'
  }
  const { extractors } = route
  if (extractors.findLastIndex(isUpload) > extractors.findIndex((need) => need.name === name)) {
    return 'needs transaction() before multipart(), so a slow upload would hold the write lock. Put transaction() last.'
  }
  return undefined
}

function bodyIsOnItsWay({ raw, route, httpVersion }: HttpRequest): boolean {
  if (raw.complete || route?.extractors.some(isUpload)) return false
  const length = raw.headers['content-length']
  return length === undefined ? httpVersion === '2.0' || 'transfer-encoding' in raw.headers : length !== '0'
}

async function begin<Tables>(db: Kysely<Tables>, request: HttpRequest): Promise<Transaction<Tables>> {
  // The body is kept, so whatever asks for it later gets it without waiting.
  if (bodyIsOnItsWay(request)) await request.body.bytes()
  return inTurn(request, () => hold(db, request))
}

function hold<Tables>(db: Kysely<Tables>, request: HttpRequest): Promise<Transaction<Tables>> {
  let decide: (commit: boolean) => void
  const decided = new Promise<boolean>((resolve) => {
    decide = resolve
  })
  return new Promise((resolve, reject) => {
    const ended = db.transaction().execute(async (trx) => {
      const clock = await clockOf(trx)
      // Not assigned directly, or V8 would keep it, and so the request, until a full collection.
      const owner = (): TransactionOwner => ({
        name: `${request.method} ${request.route?.path ?? request.path}`,
        log: request.log,
        onExpiry: (error) => cutShort(request, error),
      })
      clock.owner = owner
      request.beforeReply((reply) => {
        decide(reply.statusCode < 400)
        return reply.statusCode < 400 ? ended.catch(rethrowAsError) : over
      })
      request.defer(() => {
        decide(false)
        return over
      })
      resolve(trx)
      if (!(await decided)) throw rollingBack
    })
    const over: Promise<void> = ended.catch(reject)
  })
}

function rethrowAsError(reason: unknown): never {
  throw reason === rollingBack
    ? new Error('The transaction was rolled back, because the request ended first.')
    : reason
}

/**
 * Gives the handler a transaction on the database in `key`. It commits before a reply with a status
 * below 400 is sent, and otherwise rolls back. It begins only once the request's body has arrived.
 */
export function transaction<Tables>(
  key: Extractor<Kysely<Tables>, never, never>,
): Extractor<Transaction<Tables>, never, never> {
  // One extractor for each key, so that a guard and its route share a transaction instead of blocking each other.
  let found = made.get(key)
  if (!found) {
    found = extractor({ db: key }, ({ db }, request) => begin(db, request), { name, check, errors: [503] })
    made.set(key, found)
  }
  return found as Extractor<Transaction<Tables>, never, never>
}
