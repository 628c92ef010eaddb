import crypto from 'node:crypto'
import { syncBuiltinESMExports } from 'node:module'
import { onTestFinished } from 'vitest'

/** As cheap-scrypt.cjs, but for one test, since unit test files share their process. */
export function cheapenScrypt(): void {
  const { scrypt } = crypto
  const use = (each) => {
    crypto.scrypt = each
    syncBuiltinESMExports()
  }
  use((password, salt, length, options, done) => scrypt(password, salt, length, { ...options, N: 16 }, done))
  onTestFinished(() => use(scrypt))
}
