import { hostname } from 'node:os'
import { domainToASCII } from 'node:url'
import { LaunchError } from '../errors/launch-error.ts'
import { observe } from '../tracing/observe.ts'
import { isAddress, type SentMail } from './mail.ts'
import { literally } from './mail-headers.ts'
import { explained, partlySent } from './smtp-faults.ts'

export const isLoopbackName = (host: string): boolean =>
  /^((.+\.)?localhost|(::ffff:)?127(\.\d+){3}|\[?::1\]?)$/i.test(host)

function serverOf(url: string): URL {
  const server = URL.canParse(url) ? new URL(url) : undefined
  if (server && /^smtps?:$/.test(server.protocol) && server.hostname) return server
  // The text is left out, since it may hold a password.
  throw new LaunchError([
    'The address of the mail server must look like smtp://user:password@host:587 or smtps://host:465. Percent-encode the password.',
  ])
}

function senderOf(from: string): { name: string; address: string } {
  const [, name = '', address = from.trim()] = /^\s*"?([^<>\p{Cc}]*?)"?\s*<([^<>]*)>\s*$/u.exec(from) ?? []
  if (isAddress(address)) return { name, address }
  throw new LaunchError([
    `The sender of mail is ${JSON.stringify(from)}. Give an address, or a name and one: My App <no-reply@example.com>`,
  ])
}

/** The name for EHLO. Without a whole one, as in a container, nodemailer would give `[127.0.0.1]`, which relays refuse. */
function ownName(sender: string): string | undefined {
  return [hostname(), domainToASCII(sender.slice(sender.indexOf('@') + 1))].find((name) =>
    /\.[a-z]/i.test(name),
  )
}

/** As objects, so that nodemailer reads nothing into them. */
const bare = (addresses: readonly string[] = []) => addresses.map((address) => ({ name: '', address }))

function messageOf({ to, cc, bcc, replyTo, subject, text, html, headers = {}, attachments = [] }: SentMail) {
  const own = Object.entries(headers).map(([key, value]) => ({ key, value: literally(value, key) }))
  const saysOrigin = own.some(({ key }) => /^auto-submitted$/i.test(key))
  return {
    to: bare([to]),
    cc: bare(cc),
    bcc: bare(bcc),
    replyTo: bare(replyTo),
    subject: literally(subject),
    text,
    html,
    // RFC 3834: no out-of-office replies.
    headers: saysOrigin ? own : [...own, { key: 'auto-submitted', value: 'auto-generated' }],
    // In base64, a text file keeps its line ends.
    attachments: attachments.map(({ type, ...rest }) => ({
      ...rest,
      contentType: type,
      contentTransferEncoding: 'base64' as const,
    })),
  }
}

/** Sends each mail on a connection of its own, so there is nothing to close. */
export function smtpSender(
  url: string,
  from: string,
): (mail: SentMail, signal?: AbortSignal) => Promise<void> {
  const server = serverOf(url)
  const sender = senderOf(from)
  const isLocal = isLoopbackName(server.hostname)
  // What the URL's query says outranks these.
  const settings = {
    url,
    name: ownName(sender.address),
    requireTLS: server.protocol === 'smtp:' && server.password !== '' && !isLocal,
    // A server on this machine offers the certificate that it was installed with, and nobody can come between.
    ...(isLocal && { tls: { rejectUnauthorized: false } }),
    connectionTimeout: 15_000,
    greetingTimeout: 15_000,
    socketTimeout: 60_000,
    disableFileAccess: true,
    disableUrlAccess: true,
  }

  const send = async (mail: SentMail, signal?: AbortSignal): Promise<void> => {
    const { createTransport } = await import('nodemailer')
    const transport = createTransport(settings)
    const { rejectedErrors } = await transport
      .sendMail({ ...messageOf(mail), from: sender, ...(signal && { signal }) })
      .catch((error) => Promise.reject(explained(error)))
      .finally(() => transport.close())
    if (rejectedErrors?.length) throw partlySent(rejectedErrors)
  }
  const attributes = {
    'network.protocol.name': 'smtp',
    'server.address': server.hostname,
    'server.port': Number(server.port) || undefined,
  }
  return (mail, signal) =>
    observe({ kind: 'mail', name: 'send mail', attributes: { ...attributes } }, () => send(mail, signal))
}
