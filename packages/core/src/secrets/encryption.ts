import { encryptingFor, SHORTEST_SECRET } from '../http/keyring.ts'

/** Encrypts values that must be read again. `context` says whose a value is, so that it opens in no other row. */
export interface Encryption {
  encrypt(text: string, context: string): string
  /** Gives `undefined` if no key opens it, or if it has been changed. */
  decrypt(encrypted: string, context: string): string | undefined
}

/** AES-256-GCM, under a key derived for this `use`. The first of the keys encrypts, and all of them decrypt. */
export function encryption(keys: readonly string[], use: string): Encryption {
  if (keys.length === 0 || keys.some((key) => key.length < SHORTEST_SECRET)) {
    throw new TypeError(`encryption() needs a list of keys, each of ${SHORTEST_SECRET} characters or more.`)
  }
  const seal = encryptingFor(keys, `stored ${use}`)
  return {
    encrypt: (text, context) => seal.close(context, text),
    decrypt: (encrypted, context) => seal.open(context, encrypted),
  }
}
