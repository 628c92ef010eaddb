const account = { email: 'first@example.com', name: 'First', password: 'a long enough password' }

/** Calls a running app as one signed-in account. */
export async function visit(
  url: string,
  way: 'register' | 'login',
): Promise<(path: string, json?: unknown) => Promise<Response>> {
  let cookie = ''
  const call = (path: string, json?: unknown): Promise<Response> =>
    fetch(url + path, {
      method: json ? 'POST' : 'GET',
      headers: { cookie, ...(json ? { 'content-type': 'application/json' } : {}) },
      body: JSON.stringify(json),
    })
  const { name, ...login } = account
  const reply = await call(`/api/accounts/${way}`, way === 'login' ? login : account)
  if (!reply.ok) throw new Error(`Could not ${way} as ${name}: ${reply.status} ${await reply.text()}`)
  cookie = reply.headers
    .getSetCookie()
    .map((line) => line.split(';')[0])
    .join('; ')
  return call
}
