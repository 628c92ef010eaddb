import { createHash, createPrivateKey, generateKeyPairSync, randomBytes, sign } from 'node:crypto'
import { isoCBOR } from '@simplewebauthn/server/helpers'

const sha256 = (data: string | Buffer) => createHash('sha256').update(data).digest()
const text = (bytes: Uint8Array) => Buffer.from(bytes).toString('base64url')

/** A passkey as JSON, which a data fixture can keep. */
export const newTestKey = () => ({
  id: text(randomBytes(16)),
  jwk: generateKeyPairSync('ec', { namedCurve: 'P-256' }).privateKey.export({ format: 'jwk' }),
})

/** Stands in for a browser and its key, with the byte layouts of WebAuthn's section 6. */
export function testAuthenticator(origin: string, { id, jwk } = newTestKey()) {
  const privateKey = createPrivateKey({ key: jwk, format: 'jwk' })
  const { x = '', y = '' } = jwk
  const keyId = Buffer.from(id, 'base64url')
  const credential = { id, rawId: id, type: 'public-key' as const }
  const head = (flags: number) =>
    Buffer.concat([sha256(new URL(origin).hostname), Buffer.from([flags, 0, 0, 0, 0])])
  const clientData = (type: string, challenge: string, from = origin) =>
    Buffer.from(JSON.stringify({ type, challenge, origin: from }))

  return {
    create({ challenge }: { challenge: string }) {
      const key = new Map<number, number | Uint8Array>([
        [1, 2],
        [3, -7],
        [-1, 1],
      ])
      key.set(-2, Buffer.from(x, 'base64url')).set(-3, Buffer.from(y, 'base64url'))
      const authData = Buffer.concat([
        head(0x45),
        Buffer.alloc(16),
        Buffer.from([0, 16]),
        keyId,
        isoCBOR.encode(key),
      ])
      const attestation = isoCBOR.encode(
        new Map(Object.entries({ fmt: 'none', attStmt: new Map(), authData })),
      )
      const response = {
        clientDataJSON: text(clientData('webauthn.create', challenge)),
        attestationObject: text(attestation),
      }
      return { ...credential, response }
    },
    get({ challenge }: { challenge: string }, from = origin) {
      const [authData, client] = [head(0x05), clientData('webauthn.get', challenge, from)]
      const signature = sign('sha256', Buffer.concat([authData, sha256(client)]), privateKey)
      return {
        ...credential,
        response: {
          clientDataJSON: text(client),
          authenticatorData: text(authData),
          signature: text(signature),
        },
      }
    },
  }
}
