import { MailError } from './mail-error.ts'

/** What nodemailer adds to an error. `command` is the one that was answered. */
export interface SmtpError extends Error {
  command?: string
  response?: string
  responseCode?: number
  recipient?: string
  rejectedErrors?: SmtpError[]
}

/** A command that is unknown or out of turn, and a sign-in that is needed or refused (RFC 5321 and RFC 4954). */
const OF_THE_SESSION = [500, 502, 503, 504, 521, 530, 534, 535, 538]
/** RFC 3463: the sender's address, the server's state, its quota for the sender, the protocol, and the sender's rights. */
const OF_THE_SENDER = /^5\.(?:1\.[78]|3\.[0-35]|4\.5|5\.[135]|7\.(?:[89]|\d{2,3}))$/

/**
 * Whether the server refuses this mail, whoever may send it. Any other fault is the operator's to mend, and the mail
 * must still be waiting then.
 */
function isAboutTheMail({ command, response = '', responseCode = 0 }: SmtpError): boolean {
  const status = /^\d{3}[ -](\d\.\d+\.\d+)/.exec(response)?.[1] ?? ''
  if (responseCode < 500 || OF_THE_SESSION.includes(responseCode) || OF_THE_SENDER.test(status)) return false
  // Here 5.7 is a refusal to relay for this sender. After the content, it is about the content.
  return command === 'DATA' || (command === 'RCPT TO' && !status.startsWith('5.7.'))
}

const CERTIFICATE_ADVICE =
  'Name its authority in NODE_EXTRA_CA_CERTS, or add ?tls.rejectUnauthorized=false to SMTP_URL to trust any certificate.'

export function explained(error: SmtpError): MailError {
  const permanent = (error.rejectedErrors ?? [error]).every(isAboutTheMail)
  const outcome = permanent ? 'refused a mail' : 'did not take a mail'
  const isUntrusted = !error.response && /certificate|\bcert\b/i.test(error.message)
  const advice = isUntrusted ? `. ${CERTIFICATE_ADVICE}` : ''
  return new MailError(`The mail server ${outcome}: ${error.message}${advice}`, { permanent })
}

/** It is permanent whatever the replies were, since another attempt would repeat the mail to the rest. */
export function partlySent(refusals: readonly SmtpError[]): MailError {
  const named = refusals.map(({ recipient, response }) => `${recipient} (${response})`)
  return new MailError(`The mail went to its other recipients, but not to ${named.join(', ')}`, {
    permanent: true,
  })
}
