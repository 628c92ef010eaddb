import * as oidc from 'openid-client'
import { z } from 'zod'
import { KnownAddress, Name } from '../users/schema.ts'

type Tokens = oidc.TokenEndpointResponse & oidc.TokenEndpointResponseHelpers

const Claims = z.object({
  sub: z.string().min(1).max(255),
  email: KnownAddress.optional().catch(undefined),
  // Some providers send it as text.
  email_verified: z
    .union([z.boolean(), z.stringbool({ truthy: ['true'], falsy: ['false'] })])
    .optional()
    .catch(undefined),
  name: Name.optional().catch(undefined),
})
type Claims = z.output<typeof Claims>

/** Many providers keep some claims out of the ID token, and give them only at their UserInfo endpoint. */
export async function claimsOf(client: oidc.Configuration, tokens: Tokens): Promise<Claims> {
  const own = Claims.parse(tokens.claims())
  const isWhole = own.email && own.email_verified !== undefined && own.name
  if (isWhole || !client.serverMetadata().userinfo_endpoint) return own
  const told = await oidc
    .fetchUserInfo(client, tokens.access_token, own.sub)
    .catch((error) => (own.email ? own : Promise.reject(error)))
  const more = Claims.parse(told)
  const name = own.name ?? more.name
  if (!own.email) return { ...more, name }
  // What is said of one address does not hold for another.
  const isSame = more.email === own.email
  return { ...own, name, email_verified: own.email_verified ?? (isSame && more.email_verified) }
}

const GitHubUser = z.object({ id: z.int(), login: z.string(), name: z.string().nullish() })
const GitHubEmails = z.array(z.object({ email: z.string(), primary: z.boolean(), verified: z.boolean() }))

/** GitHub speaks plain OAuth 2, and tells who someone is through its API. */
export async function askGitHub(client: oidc.Configuration, tokens: Tokens): Promise<Claims> {
  async function get(path: string) {
    const url = new URL(path, 'https://api.github.com')
    return (await oidc.fetchProtectedResource(client, tokens.access_token, url, 'GET')).json()
  }
  const user = GitHubUser.parse(await get('/user'))
  const address = GitHubEmails.parse(await get('/user/emails')).find(({ primary }) => primary)
  return Claims.parse({
    sub: String(user.id),
    name: user.name || user.login,
    email: address?.email,
    email_verified: address?.verified,
  })
}
