import type { Logger } from '../config/logger.ts'
import { currentProfile } from '../config/profile.ts'
import { type Mail, prepare } from './mail.ts'
import { MailError } from './mail-error.ts'
import { type KeptMail, MailFolder } from './mail-folder.ts'
import { smtpSender } from './smtp.ts'

export interface MailerOptions {
  /** `smtp://user:password@host:587` or `smtps://…`. Its query may hold nodemailer's options. */
  url?: string | undefined
  /** `no-reply@example.com`, or `My App <no-reply@example.com>`. */
  from: string
  /** The folder where development and tests keep mail when there is no `url`. */
  mailbox: string
  log: Logger
  /** Default `currentProfile()`. */
  profile?: string | undefined
}

export interface Mailer {
  /** Where mail goes. It is `nowhere` in production with no `url`, and then `send` throws. */
  readonly destination: 'smtp' | 'mailbox' | 'nowhere'
  /** Sends now, or throws a `MailError`. To queue and retry, use `defineMail` of `@firesteel/db`. */
  send(mail: Mail, options?: { signal?: AbortSignal }): Promise<void>
  /** What is in the mailbox, newest first. */
  kept(): Promise<KeptMail[]>
}

export const linksIn = (text: string): string[] => text.match(/https?:\/\/[!-~]+/g) ?? []

/** Sends by SMTP. With no `url`, development and tests get a mailbox, and every other profile one warning. */
export function createMailer({ url, from, mailbox, log, profile = currentProfile() }: MailerOptions): Mailer {
  const kept = async (): Promise<KeptMail[]> => []
  if (url) {
    const send = smtpSender(url, from)
    return { destination: 'smtp', kept, send: async (mail, options) => send(prepare(mail), options?.signal) }
  }
  if (profile !== 'development' && profile !== 'test') {
    log.warn('Mail is not set up, so none is sent. Set SMTP_URL to the address of a mail server.')
    const send = () => Promise.reject(new MailError('Mail is not set up.', { permanent: true }))
    return { destination: 'nowhere', kept, send }
  }
  const folder = new MailFolder(mailbox)
  return {
    destination: 'mailbox',
    kept: () => folder.list(),
    async send(mail) {
      const sent = prepare(mail)
      await folder.add(sent)
      const line = `Mail to ${sent.to}, kept in /mailbox: ${JSON.stringify(sent.subject)}`
      log.info([line, ...linksIn(sent.text)].join(' '))
    },
  }
}
