import { html } from 'firesteel'
import type { Mail } from 'firesteel/mail'

/** A mail whose text and HTML are still to be made. It may have copies, headers and attachments as any other. */
export interface Letter extends Omit<Mail, 'text' | 'html'> {
  paragraphs: string[]
  button?: { label: string; url: string }
}

/** The look of every mail, as text and as HTML. The `html` tag escapes each value. */
export function letter({ subject, paragraphs, button, ...rest }: Letter): Mail {
  const link =
    button &&
    html`<p><a href="${button.url}" style="display:inline-block;padding:10px 18px;border-radius:8px;background:#b93d0b;color:#fff;text-decoration:none">${button.label}</a></p>`
  return {
    ...rest,
    subject,
    text: `${[...paragraphs, ...(button ? [`${button.label}:\n${button.url}`] : [])].join('\n\n')}\n`,
    html: html`<!doctype html>
<html lang="en">
  <meta name="viewport" content="width=device-width, initial-scale=1">
  <title>${subject}</title>
  <body style="max-width:520px;margin:24px auto;padding:0 16px;font:16px/1.5 system-ui,sans-serif">
    <h1 style="font-size:20px">${subject}</h1>
    ${paragraphs.map((text) => html`<p>${text}</p>`)}
    ${link}
  </body>
</html>`,
  }
}
