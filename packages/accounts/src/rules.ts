import type { Services } from '@firesteel/app'
import { after, before, type Middleware } from 'firesteel'
import { optionsOf } from './contributions.ts'
import { storageMeter } from './storage/meter.ts'

/** Mailed links have a `token`, and a provider sends the browser back with a `code`. */
const HOLDS_A_SECRET = /(?:^|&)(?:token|code|invitation)=/

const privacy = after(function privacy({ headers }, { account, segments, queryString }) {
  if (queryString && HOLDS_A_SECRET.test(queryString)) headers.set('referrer-policy', 'no-referrer')
  const isPrivate =
    account !== undefined ||
    (segments[0] === 'api' && (segments[1] === 'accounts' || segments[1] === 'invitations'))
  if (isPrivate && !headers.has('cache-control')) headers.set('cache-control', 'no-store')
})

const secureCookies = before(function secureCookies(request) {
  request.secureCookies = true
})

/** What accounts ask of every route: private replies, secure cookies and the bound on storage. Use it ahead of `pages`. */
export function accountRules(services: Services): Middleware[] {
  const options = optionsOf(services)
  const isHttps = services.config.APP_URL?.startsWith('https:')
  return [
    privacy,
    ...(isHttps && options.secureCookies !== false ? [secureCookies] : []),
    ...(options.limitStorage === false ? [] : [storageMeter(services)]),
  ]
}
