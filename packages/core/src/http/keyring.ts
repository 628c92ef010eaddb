import {
  createCipheriv,
  createDecipheriv,
  createHmac,
  hkdfSync,
  randomBytes,
  timingSafeEqual,
} from 'node:crypto'

export const SHORTEST_SECRET = 32
const NONCE_BYTES = 12
const TAG_BYTES = 16

/** Protects a cookie's value. The name is part of the proof, so a value cannot move to another cookie. */
export interface Seal {
  close(name: string, value: string): string
  open(name: string, sealed: string): string | undefined
}

export interface Keyring {
  signed: Seal
  encrypted: Seal
}

type Keys = [current: Buffer, ...older: Buffer[]]

function signing(keys: Keys): Seal {
  const sign = (key: Buffer, name: string, value: string): string =>
    createHmac('sha256', key).update(`${name}=${value}`).digest('base64url')
  return {
    close: (name, value) => `${value}.${sign(keys[0], name, value)}`,
    open(name, sealed) {
      const dot = sealed.lastIndexOf('.')
      if (dot < 0) return undefined
      const value = sealed.slice(0, dot)
      const given = Buffer.from(sealed.slice(dot + 1))
      const genuine = keys.some((key) => {
        const expected = Buffer.from(sign(key, name, value))
        return expected.length === given.length && timingSafeEqual(expected, given)
      })
      return genuine ? value : undefined
    },
  }
}

function encrypting(keys: Keys): Seal {
  return {
    close(name, value) {
      const nonce = randomBytes(NONCE_BYTES)
      const cipher = createCipheriv('aes-256-gcm', keys[0], nonce).setAAD(Buffer.from(name))
      return Buffer.concat([nonce, cipher.update(value), cipher.final(), cipher.getAuthTag()]).toString(
        'base64url',
      )
    },
    open(name, sealed) {
      const bytes = Buffer.from(sealed, 'base64url')
      if (bytes.length < NONCE_BYTES + TAG_BYTES) return undefined
      for (const key of keys) {
        const decipher = createDecipheriv('aes-256-gcm', key, bytes.subarray(0, NONCE_BYTES))
        decipher.setAAD(Buffer.from(name)).setAuthTag(bytes.subarray(-TAG_BYTES))
        try {
          return Buffer.concat([
            decipher.update(bytes.subarray(NONCE_BYTES, -TAG_BYTES)),
            decipher.final(),
          ]).toString()
        } catch {
          // Forged, or made with one of the older keys.
        }
      }
      return undefined
    },
  }
}

const keysFor = (secrets: readonly string[], use: string): Keys =>
  secrets.map((secret) => Buffer.from(hkdfSync('sha256', secret, '', `firesteel ${use}`, 32))) as Keys

export const encryptingFor = (secrets: readonly string[], use: string): Seal =>
  encrypting(keysFor(secrets, use))

/** The first secret seals; all of them open, which is how a key is rotated. Each use gets a key of its own. */
export function createKeyring(secrets: readonly string[]): Keyring {
  return {
    signed: signing(keysFor(secrets, 'signed cookie')),
    encrypted: encryptingFor(secrets, 'encrypted cookie'),
  }
}
