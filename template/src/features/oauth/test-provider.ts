import { once } from 'node:events'
import { createServer } from 'node:http'
import { text } from 'node:stream/consumers'
import type { Configuration } from 'oidc-provider'

const client = { client_id: 'app', client_secret: 'a secret for tests' }

/** The app's settings for `startProvider`, and for no other provider. */
export const providerSettings = (issuer: string) => ({
  OIDC_NAME: 'Test ID',
  OIDC_ISSUER: issuer,
  OIDC_CLIENT_ID: client.client_id,
  OIDC_CLIENT_SECRET: client.client_secret,
  GOOGLE_CLIENT_ID: '',
  GOOGLE_CLIENT_SECRET: '',
  GITHUB_CLIENT_ID: '',
  GITHUB_CLIENT_SECRET: '',
})

/** A real OpenID Connect provider on loopback. Anyone is whatever address they type, verified unless it says `unverified`. */
export async function startProvider(
  appUrl: string,
  port = 0,
  { path = '', ...changes }: Configuration & { path?: string } = {},
) {
  const { Provider } = await import('oidc-provider')
  const server = createServer().listen(port, '127.0.0.1')
  await once(server, 'listening')
  const address = server.address()
  const origin = `http://127.0.0.1:${typeof address === 'object' && address?.port}`
  const issuer = origin + path
  const provider = new Provider(issuer, {
    clients: [{ ...client, redirect_uris: [`${appUrl}/oauth/oidc`] }],
    claims: { email: ['email', 'email_verified'], profile: ['name'] },
    ttl: { Interaction: 600, Grant: 600, Session: 600, AccessToken: 600, IdToken: 600 },
    features: { devInteractions: { enabled: false } },
    findAccount: (_, email) => ({
      accountId: email,
      claims: () => ({ sub: email, email, email_verified: !email.includes('unverified'), name: 'Visitor' }),
    }),
    ...changes,
  })
  const answer = provider.callback()

  server.on('request', async (request, response) => {
    if (!request.url?.startsWith('/interaction/')) return answer(request, response)
    if (request.method === 'GET') {
      response.setHeader('content-type', 'text/html')
      return response.end(
        '<link rel="icon" href="data:,"><form method="post"><input name="who" aria-label="Who"></form>',
      )
    }
    const accountId = new URLSearchParams(await text(request)).get('who') ?? ''
    const grant = new provider.Grant({ accountId, clientId: client.client_id })
    grant.addOIDCScope('openid email profile')
    const result = { login: { accountId }, consent: { grantId: await grant.save() } }
    return provider.interactionFinished(request, response, accountId ? result : { error: 'access_denied' })
  })

  /** Visits it as a new browser would, and gives the query that it sends that browser back with. */
  async function visit(url: string, who: string): Promise<string> {
    const cookies: string[] = []
    let at = new URL(url)
    while (at.origin === origin) {
      const form = at.pathname.startsWith('/interaction/') && {
        method: 'POST',
        body: new URLSearchParams({ who }),
      }
      const { headers } = await fetch(at, {
        redirect: 'manual',
        headers: { cookie: cookies.join('; ') },
        ...form,
      })
      cookies.push(...headers.getSetCookie().map((cookie) => cookie.replace(/;.*/, '')))
      at = new URL(headers.get('location') ?? 'about:blank', at)
    }
    return at.search
  }

  async function stop(): Promise<void> {
    server.close().closeAllConnections()
    await once(server, 'close')
  }
  return { issuer, visit, stop }
}
