import { accountRules, callerKey, watcher } from '@firesteel/accounts'
import { limit, mount } from '@firesteel/app'
import { currentProfile, health, live, optional, Rooms, router } from 'firesteel'
import { mailbox } from 'firesteel/mail'
import { compression, csrf, logger, pages, requestId, securityHeaders } from 'firesteel/middleware'
import { apiDocuments } from 'firesteel/openapi'
import { features } from './features.ts'
import { AppServices, Db, Files, type Services } from './services.ts'

export function createApp(services: Services) {
  const { config } = services
  return router()
    .state(AppServices, services)
    .state(Db, services.db)
    .state(Files, services.files)
    .state(Rooms, services.rooms)
    .use(
      requestId(),
      logger({ except: ['/health', '/ready'] }),
      securityHeaders(currentProfile() === 'development' ? 'development' : 'web'),
      compression(),
      csrf(),
      ...accountRules(services),
      pages(new URL('../web', import.meta.url)),
      limit(services, {
        name: 'api',
        limit: 1200,
        key: callerKey,
        skip: ({ segments }) => segments[0] !== 'api',
      }),
    )
    .merge(health({ ready: services.checks }))
    .merge(apiDocuments({ title: 'API', version: '1.0.0', docs: config.API_DOCS }))
    .merge(mailbox(services.mailer))
    .merge(live(services.changes, { needs: { caller: optional(watcher) } }))
    .merge(mount(features, services))
}

/** The browser's client gets its types from this. */
export type App = ReturnType<typeof createApp>
