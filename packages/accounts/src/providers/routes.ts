import { Db, limit, type Services } from '@firesteel/app'
import {
  currentProfile,
  errors,
  extractor,
  json,
  LaunchError,
  optional,
  params,
  reply,
  router,
} from 'firesteel'
import { newSecret } from 'firesteel/secrets'
import { z } from 'zod'
import { changeWaysIn } from '../credentials/change-ways-in.ts'
import { caller, currentUser, isRecent, recentCaller, signInAgain } from '../credentials/guards.ts'
import { userSchemasOf } from '../users/own-fields.ts'
import { connect } from './connection.ts'
import { enterAs } from './entering.ts'
import type { Provider as Chosen } from './providers.ts'
import { isAt, link, listLinked, unlink } from './queries.ts'

// It holds the visit's secret and, to link rather than sign in, the id of the sign-in that asked.
const COOKIE = 'provider-visit'

const Provider = z.object({
  id: z.string(),
  name: z.string(),
  linked: z.boolean(),
  email: z.string().nullable(),
})
const Start = z.object({ link: z.boolean().default(false) })
const Finish = z.object({
  query: z.string().max(8000).describe('The query that the provider sent the browser back with'),
  remember: z.boolean().default(false),
})

export function providerRoutes(services: Services, chosen: Chosen[]) {
  const { User } = userSchemasOf(services)
  const providers = chosen.map(connect)
  if (providers.length > 0 && !services.config.APP_URL && !/^(development|test)$/.test(currentProfile())) {
    throw new LaunchError([
      'A sign-in provider is set, which needs APP_URL. Set it to the address that people open.',
    ])
  }
  const provider = extractor(
    { params: params(z.object({ provider: z.string() })) },
    ({ params }) => providers.find(({ id }) => id === params.provider) ?? errors.notFound('No such provider'),
    { name: 'provider', errors: [404] },
  )
  const pageOf = ({ id }: { id: string }) => `${services.appUrl}/oauth/${id}`
  const use = limit(services, { name: 'oauth', limit: 200, window: 5 * 60_000 })

  return router()
    .get(
      '/',
      { user: optional(currentUser), db: Db },
      async ({ user, db }) => {
        const linked = user ? await listLinked(db, user.id) : []
        const items = providers.map(({ id, name, issuer }) => {
          const found = linked.find(isAt(issuer))
          return { id, name, linked: Boolean(found), email: found?.email ?? null }
        })
        return { items }
      },
      {
        summary: 'List the providers, and which are linked',
        responses: { 200: z.object({ items: z.array(Provider) }) },
      },
    )
    .post(
      '/:provider/start',
      { provider, caller: optional(caller), start: json(Start) },
      async ({ provider, caller, start }, { cookies, log }) => {
        if (start.link && !(caller && isRecent(caller))) return signInAgain()
        const visit = `${newSecret()}.${start.link ? caller?.credentialId : ''}`
        const url = await provider.addressFor(pageOf(provider), visit).catch((err) => {
          log.error({ err, provider: provider.id }, 'A provider is out of reach')
        })
        if (!url) return errors.unavailable(`${provider.name} cannot be reached. Try again later.`)
        cookies.set(COOKIE, visit, { maxAge: 10 * 60 })
        return { url }
      },
      {
        summary: 'Get the address to send the browser to',
        use,
        responses: { 200: z.object({ url: z.string() }) },
      },
    )
    .post(
      '/:provider/finish',
      { provider, caller: optional(caller), finish: json(Finish) },
      async ({ provider, caller, finish }, request) => {
        const visit = request.cookies.get(COOKIE)
        if (!visit) {
          const metadata = { hasCookie: false }
          return errors.badRequest('That took too long, or began in another browser. Start again.', {
            metadata,
          })
        }
        request.cookies.remove(COOKIE)
        const identity = await provider.identify(pageOf(provider), finish.query, visit).catch((error) => {
          // Only these, since the error itself may hold tokens.
          request.log.warn(
            { provider: provider.id, reason: error.error ?? error.message },
            'A provider sign-in failed',
          )
        })
        if (!identity) return errors.badRequest(`${provider.name} did not sign you in. Start again.`)

        const linker = visit.split('.')[1]
        if (!linker) return enterAs(services, request, provider.name, identity, finish.remember)
        if (caller?.credentialId !== Number(linker) || !isRecent(caller)) return signInAgain()
        return changeWaysIn(services, caller, `${provider.name} was linked to your account`, async (trx) => {
          if (await link(trx, caller.user.id, identity)) return caller.user
          throw errors.conflict(`That ${provider.name} account, or this one, is linked already.`)
        })
      },
      { summary: 'Sign in, register or link, once the browser is back', use, responses: { 200: User } },
    )
    .delete(
      '/:provider',
      { provider, caller: recentCaller },
      ({ provider, caller }) =>
        changeWaysIn(services, caller, `${provider.name} was unlinked from your account`, async (trx) => {
          if (!(await unlink(trx, caller.user.id, provider.issuer))) throw errors.notFound('It is not linked')
          return reply.noContent()
        }),
      { summary: 'Unlink a provider', responses: { 204: z.void() } },
    )
}
