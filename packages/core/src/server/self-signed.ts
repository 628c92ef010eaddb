import { isIP } from 'node:net'
import { domainToASCII } from 'node:url'

const YEAR = 365 * 24 * 60 * 60 * 1000

/**
 * Makes a certificate for these host names and addresses, good for a year, to give to `serve` as `tls`.
 * Only a client that is given its `cert` trusts it, so it is for development and tests.
 */
export async function selfSignedCertificate(
  names: readonly string[] = ['localhost', '127.0.0.1', '::1'],
): Promise<{ cert: string; key: string }> {
  const hosts = Array.isArray(names) ? names.map((name) => (isIP(name) ? name : domainToASCII(name))) : []
  if (hosts.length === 0 || hosts.includes('')) {
    throw new TypeError(
      `selfSignedCertificate() takes host names and addresses, such as ['localhost'], not ${JSON.stringify(names)}.`,
    )
  }
  const { generate } = await import('selfsigned')
  const altNames = hosts.map((host) =>
    isIP(host) ? { type: 7 as const, ip: host } : { type: 2 as const, value: host },
  )
  const made = await generate([{ name: 'commonName', value: hosts[0] }], {
    keyType: 'ec',
    algorithm: 'sha256',
    notAfterDate: new Date(Date.now() + YEAR),
    extensions: [
      // Not an authority, so trusting it trusts these names and nothing else.
      { name: 'basicConstraints', cA: false },
      { name: 'extKeyUsage', serverAuth: true },
      { name: 'subjectAltName', altNames },
    ],
  })
  return { cert: made.cert, key: made.private }
}
