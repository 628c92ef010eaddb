import { type CookieAttributes, SetCookie } from '@firesteel/headers'

export type Cookie = CookieAttributes & { name: string; value: string }

export function removalOf(attributes: CookieAttributes | undefined): CookieAttributes {
  return { ...attributes, maxAge: 0, expires: new Date(0) }
}

/** The `Set-Cookie` value, with safe defaults for the attributes that are not given. */
export function formatCookie(
  cookie: Cookie,
  request?: { isSecure: boolean; secureCookies: boolean },
): string {
  const mustBeSecure =
    cookie.sameSite === 'none' || cookie.partitioned || /^__(Host|Secure)-/i.test(cookie.name)
  return SetCookie.format({
    ...cookie,
    path: cookie.path ?? '/',
    httpOnly: cookie.httpOnly ?? true,
    sameSite: cookie.sameSite ?? 'lax',
    secure: cookie.secure ?? (request?.secureCookies || request?.isSecure || mustBeSecure),
  })
}
