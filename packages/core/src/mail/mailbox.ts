import { reply } from '../builders/reply.ts'
import { router } from '../builders/router.ts'
import { errors } from '../errors/kinds.ts'
import { type Html, html } from '../http/html.ts'
import type { HttpRequest } from '../http/http-request.ts'
import { formatSize } from '../input/limits.ts'
import type { Router } from '../routing/router.ts'
import { currentHost } from '../server/host.ts'
import { localOnly } from './local-only.ts'
import { recipientsOf } from './mail.ts'
import type { KeptAttachment, KeptMail } from './mail-folder.ts'
import { linksIn, type Mailer } from './mailer.ts'

const POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src 'self' data:; frame-ancestors 'none'"

function details({ cc, bcc, replyTo, headers, attachments }: KeptMail): Html | false {
  const link = ({ url, filename, size }: KeptAttachment): Html =>
    html`<div><a href="${url}">${filename}</a> (${formatSize(size)})</div>`
  const rows = [
    ...Object.entries({
      Cc: cc?.join(', '),
      Bcc: bcc?.join(', '),
      'Reply-To': replyTo?.join(', '),
      ...headers,
    }),
    ['Attached', attachments?.map(link)] as const,
  ].filter(([, value]) => value !== undefined)
  return (
    rows.length > 0 && html`<dl>${rows.map(([name, value]) => html`<dt>${name}</dt><dd>${value}</dd>`)}</dl>`
  )
}

/** A browser knows nothing of `cid:`, so each picture is given its address here. */
const withPictures = ({ html: markup, attachments = [] }: KeptMail): string =>
  markup.replace(
    /(?<=\bsrc=["']?)cid:([\w.@-]+)/g,
    (written, cid) => attachments.find((each) => each.cid === cid)?.url ?? written,
  )

const entry = (mail: KeptMail): Html => html`<article>
  <h2>${mail.subject}</h2>
  <p>To ${mail.to}, at <time>${mail.date}</time> · <a href="/mailbox/${mail.id}">HTML part</a></p>
  ${details(mail)}
  <pre>${mail.text}</pre>
  ${linksIn(mail.text).map((link) => html`<p><a href="${link}">Open ${link.replace(/[?#].*/, '')}</a></p>`)}
</article>`

const page = (mails: KeptMail[]): Html => html`<!doctype html>
<html lang="en">
  <meta name="viewport" content="width=device-width, initial-scale=1">
  <title>Mailbox</title>
  <link rel="icon" href="data:,">
  <style>
    :root { color-scheme: light dark; font: 1rem/1.5 system-ui, sans-serif; overflow-wrap: anywhere }
    main { max-width: 44rem; margin: 2rem auto; padding: 0 1rem }
    article { margin-block: 1rem; padding: 0 1rem; border: 1px solid #8886; border-radius: 0.75rem }
    h2 { margin-bottom: 0; font-size: 1.125rem }
    dl { display: grid; grid-template-columns: fit-content(40%) 1fr; gap: 0 1rem; font-size: 0.875rem }
    dt { font-weight: 600 }
    dd { margin: 0 }
    pre { white-space: pre-wrap }
  </style>
  <main>
    <h1>Mailbox</h1>
    <p>No mail server is set, so mail stays here. ${mails.length > 0 ? 'The newest is first.' : 'None has come yet.'}</p>
    ${currentHost()?.inspector && html`<p><a href="${currentHost()?.inspector}">Inspector</a></p>`}
    ${mails.map(entry)}
  </main>
</html>`

/** Shows kept mail at `/mailbox`, and as JSON at `/mailbox.json?to=`. It has no routes unless mail goes there. */
export function mailbox(mailer: Mailer): Router {
  if (mailer.destination !== 'mailbox') return router()
  const options = { hidden: true, use: localOnly('mailbox') }
  const chosen = async (request: HttpRequest): Promise<KeptMail[]> => {
    const to = request.url.searchParams.get('to')
    return (await mailer.kept()).filter((mail) => to === null || recipientsOf(mail).includes(to))
  }
  const find = async (id: string | undefined): Promise<KeptMail | undefined> =>
    (await mailer.kept()).find((mail) => mail.id === id)
  const routes = router()
    .get(
      '/mailbox',
      {},
      async (_, request) => reply.html(page(await chosen(request))).header('content-security-policy', POLICY),
      options,
    )
    .get('/mailbox.json', {}, async (_, request) => ({ items: await chosen(request) }), options)
    .get(
      '/mailbox/:id',
      {},
      async (_, { params }) => {
        const mail = await find(params.id)
        if (!mail) return errors.notFound('No such mail')
        return reply.html(withPictures(mail)).header('content-security-policy', POLICY)
      },
      options,
    )
    .get(
      '/mailbox/:id/:place',
      async ({ params }) => {
        const attachment = (await find(params.id))?.attachments?.[Number(params.place)]
        if (!attachment) return errors.notFound('No such attachment')
        // It may be a visitor's file, which must not run on the app's origin.
        return reply
          .bytes(await attachment.bytes())
          .type(attachment.type.startsWith('image/') ? attachment.type : 'binary')
          .attachment(attachment.filename)
          .setHeaders({
            'content-security-policy': "default-src 'none'; sandbox",
            'x-content-type-options': 'nosniff',
          })
      },
      options,
    )
  // They are no part of the app's API, so its client does not know them.
  return routes as unknown as Router
}
