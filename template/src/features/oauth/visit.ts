import { api } from '../../web/api.ts'
import { enter, type Onward } from '../accounts/entering.ts'

const KEY = 'provider-visit'
const OTHER_NAMES: Record<string, string> = { localhost: '127.0.0.1', '127.0.0.1': 'localhost' }

/** Leaves for the provider's own pages. */
export async function startVisit(provider: string, link: boolean, onward: Onward) {
  const result = await api.post('/api/accounts/oauth/:provider/start', {
    params: { provider },
    json: { link },
  })
  if (!result.ok) return result
  sessionStorage.setItem(KEY, JSON.stringify(onward))
  location.assign(result.data.url)
  return result
}

/** A provider knows one address of ours. In development a visit may have begun at the other, which has its cookie. */
async function lookAtOtherName(): Promise<void> {
  const hostname = OTHER_NAMES[location.hostname]
  if (!hostname || location.hash) return
  location.replace(Object.assign(new URL(location.href), { hostname, hash: 'moved' }))
  await new Promise(() => {})
}

export async function finishVisit(provider: string) {
  const onward: Onward = JSON.parse(sessionStorage.getItem(KEY) ?? '{}')
  const json = { query: location.search, remember: onward.remember ?? false }
  const result = await api.post('/api/accounts/oauth/:provider/finish', { params: { provider }, json })
  if (result.error?.metadata.hasCookie === false) await lookAtOtherName()
  return { onward, result: await enter(result, onward) }
}
