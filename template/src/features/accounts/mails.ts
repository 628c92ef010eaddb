import type { AccountMails, MailFacts } from '@firesteel/accounts'
import { letter } from '../../letter.ts'

const withLink = ({ to, url }: MailFacts, subject: string, ...paragraphs: string[]) =>
  letter({
    to,
    subject,
    paragraphs: [...paragraphs, 'If that was not you, ignore this mail.'],
    button: { label: subject, url },
  })

const advice: Record<string, string> = {
  // A reset would go to the new address.
  email: 'If that was not you, tell the people who run it.',
  owner: 'If you are happy with that, there is nothing to do.',
}

export const mails: AccountMails = {
  verify: (facts) =>
    withLink(
      facts,
      'Verify your email address',
      `An account was made at ${facts.app} with this address. The link works once, for a day.`,
    ),
  reset: (facts) =>
    withLink(
      facts,
      'Reset your password',
      `A new password was asked for at ${facts.app}. The link works once, for an hour.`,
      `Using it ends every sign-in and API token${facts.removesOtherWays ? ', and removes any passkeys and linked providers' : ''}.`,
    ),
  change: (facts) =>
    withLink(
      facts,
      'Confirm your new email address',
      `An account at ${facts.app} asked to move to this address. The link works once, for an hour.`,
    ),
  notice: ({ app, to, url, kind, subject, text = '' }) =>
    letter({
      to,
      subject,
      paragraphs: [
        `This is about your account at ${app}. ${text}`,
        advice[kind] ?? 'If that was not you, reset your password and look over your account.',
      ],
      button: { label: 'Open your account', url },
    }),
}
