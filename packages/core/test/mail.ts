import { html } from 'firesteel'
import { createMailer } from 'firesteel/mail'
import { onTestFinished } from 'vitest'
import { startSmtp } from './smtp-server.ts'
import { scratchFolder } from './uploads.ts'

export const mail = (more = {}) => ({
  to: 'first@example.com',
  subject: 'Hello',
  text: 'Open https://example.com/in?token=abc now.',
  html: html`<p>${'<b>'}</p>`,
  ...more,
})

export async function mailerWith(options) {
  const folder = scratchFolder()
  const lines = []
  const log = { info: (line) => lines.push(line), warn: (line) => lines.push(line) }
  const all = { from: 'Thé App, Inc. <app@example.com>', mailbox: folder, log, ...options }
  return { mailer: createMailer(all), again: () => createMailer(all), lines, folder }
}

export async function connected(options?) {
  const smtp = await startSmtp(options)
  onTestFinished(smtp.stop)
  return { smtp, ...(await mailerWith({ url: smtp.url })) }
}
