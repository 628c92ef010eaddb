import type { Services } from '@firesteel/app'
import { errors } from 'firesteel'
import { hashPassword } from 'firesteel/secrets'
import { optionsOf } from '../contributions.ts'

const SHORTEST = 8

let common: Promise<Set<string>> | undefined

async function readCommon(): Promise<Set<string>> {
  const { dictionary } = await import('@zxcvbn-ts/language-common')
  return new Set(dictionary['passwords-common'].filter((each) => each.length >= SHORTEST))
}

/** NIST SP 800-63B, section 5.1.1.2: listed ones, repeats and runs, and words from the context. */
async function isCommon(password: string, context: string[]): Promise<boolean> {
  const plain = password.normalize('NFKC').toLowerCase().trim()
  const isRun = ['01234567890123456789', 'abcdefghijklmnopqrstuvwxyz'].some((run) => run.includes(plain))
  if (isRun || /^(.{1,3})\1+$/su.test(plain) || context.some((word) => word.toLowerCase() === plain))
    return true
  common ??= readCommon()
  return (await common).has(plain)
}

/** Every password that a person sets passes through this. `path` is the field that a refusal names. */
export async function hashNewPassword(
  services: Services,
  email: string,
  path: string,
  password: string,
): Promise<string> {
  const context = [email, email.split('@')[0] ?? '', services.config.APP_NAME]
  if (optionsOf(services).refuseCommonPasswords !== false && (await isCommon(password, context))) {
    throw errors.validation([{ path, message: 'is too common, or too easy to guess' }])
  }
  return hashPassword(password)
}
