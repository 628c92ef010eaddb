import { join } from 'node:path'
import { currentProfile, LaunchError, type Logger } from 'firesteel'
import { createMailer, type Mailer } from 'firesteel/mail'
import type { Settings } from '../settings.ts'

/** A mail server with `SMTP_URL`. Without it, development keeps mail in a folder, and production sends none. */
export function openMailer(config: Settings, log: Logger): Mailer {
  const { SMTP_URL, MAIL_FROM, APP_NAME, APP_URL, DATA_DIR } = config
  if (SMTP_URL && !APP_URL && currentProfile() !== 'development') {
    throw new LaunchError([
      'SMTP_URL is set, which needs APP_URL for its links. Set it to the address that people open.',
    ])
  }
  const host = APP_URL && new URL(APP_URL).hostname
  const name = APP_NAME.replace(/["\\\p{Cc}]/gu, '')
  const from = MAIL_FROM ?? `"${name}" <no-reply@${host && /[a-z]$/.test(host) ? host : 'localhost'}>`
  return createMailer({ url: SMTP_URL, from, mailbox: join(DATA_DIR, 'mailbox'), log })
}
