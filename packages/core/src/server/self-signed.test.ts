import { X509Certificate } from 'node:crypto'
import { once } from 'node:events'
import { get } from 'node:https'
import { text } from 'node:stream/consumers'
import { router, selfSignedCertificate } from 'firesteel'
import { expect, test } from 'vitest'
import { start } from '../../test/serve.ts'

test('a server with a certificate from code is trusted by a client that has it, and by no other', async () => {
  const tls = await selfSignedCertificate()
  const { url } = await start(
    router().get('/', () => 'Hello'),
    { tls },
  )
  expect(await text((await once(get(url, { ca: tls.cert }), 'response'))[0])).toBe('Hello')
  await expect(once(get(url), 'response')).rejects.toMatchObject({ code: 'DEPTH_ZERO_SELF_SIGNED_CERT' })
})

test('it is for the names that it was given, and is no authority', async () => {
  const made = new X509Certificate(
    (await selfSignedCertificate(['bücher.test', '*.app.test', '192.0.2.1'])).cert,
  )
  expect([made.subjectAltName, made.ca]).toEqual([
    'DNS:xn--bcher-kva.test, DNS:*.app.test, IP Address:192.0.2.1',
    false,
  ])
  for (const names of [[], ['a b'], 'localhost'])
    await expect(selfSignedCertificate(names)).rejects.toThrow('takes host names')
})
