import { randomBytes } from 'node:crypto'
import { readdirSync, truncateSync } from 'node:fs'
import { join } from 'node:path'
import { html, router } from 'firesteel'
import { mailbox } from 'firesteel/mail'
import { decodeWords } from 'postal-mime'
import { describe, expect, test } from 'vitest'
import { connected, mail, mailerWith } from '../../test/mail.ts'
import { start } from '../../test/serve.ts'
import { PNG } from '../../test/uploads.ts'

const MIB = 1024 * 1024
const unsubscribe = `<https://example.com/leave?token=${'a'.repeat(300)}=?>, <mailto:leave@example.com>`
const bytes = randomBytes(70_000)
const full = mail({
  cc: 'copy@example.com',
  bcc: ['hidden@example.com'],
  replyTo: ['help@example.com', 'sales@example.com'],
  headers: { 'List-Unsubscribe': unsubscribe, 'X-Note': '<i>', 'X-None': undefined },
  html: html`<img src="cid:logo">`,
  attachments: [
    { filename: 'Übersicht 日本.csv', content: 'a,é\n.\r\n' },
    { filename: '<img src=x>.html', content: bytes, type: 'html' },
    { filename: 'logo.png', content: PNG, cid: 'logo' },
  ],
})

async function delivered(sent) {
  const { smtp, mailer } = await connected()
  await mailer.send(sent)
  const [received] = smtp.received
  const all = (name) => received.headers.filter(({ key }) => key === name).map(({ value }) => value)
  return { ...received, all }
}

describe('by SMTP', () => {
  test('copies, reply-to, headers and attachments arrive, and a blind copy is not shown', async () => {
    const { recipients, cc, replyTo, all, headers, attachments } = await delivered(full)
    expect(recipients).toEqual(['first@example.com', 'copy@example.com', 'hidden@example.com'])
    expect([...cc, ...replyTo].map(({ address }) => address)).toEqual([full.cc, ...full.replyTo])
    expect(JSON.stringify(headers)).not.toContain('hidden@')
    expect(['list-unsubscribe', 'auto-submitted', 'x-none'].map(all)).toEqual([
      [unsubscribe],
      ['auto-generated'],
      [],
    ])
    const files = attachments.map(({ filename, mimeType, content }) => [
      filename,
      mimeType,
      Buffer.from(content),
    ])
    expect(files).toEqual([
      ['logo.png', 'image/png', PNG],
      ['Übersicht 日本.csv', 'text/csv', Buffer.from('a,é\n.\r\n')],
      ['_img src=x_.html', 'text/html', bytes],
    ])
    expect(attachments[0].contentId).toBe('<logo>')
  })

  test.each([
    ['a\r\nBcc: other@example.com\r\n\r\nBody', 'a Bcc: other@example.com Body'],
    ['=?UTF-8?B?SGlkZGVu?=', '=?UTF-8?B?SGlkZGVu?='],
    ['日本語 "🎉"', '日本語 "🎉"'],
  ])("a header's value stays text: %#", async (given, seen) => {
    const { all, recipients } = await delivered(
      mail({ headers: { 'X-Note': given, 'Auto-Submitted': 'no' } }),
    )
    expect([all('x-note').map(decodeWords), all('auto-submitted'), recipients.length]).toEqual([
      [seen],
      ['no'],
      1,
    ])
  })

  test.each([
    ['../../etc/passwd', 'passwd'],
    ['a"\r\nX-Evil: 1.txt', 'a_X-Evil_ 1.txt'],
    ['=?UTF-8?B?YS5leGU=?=', '=_UTF-8_B_YS5leGU=_='],
    ['forwarded.eml', 'forwarded.eml'],
  ])('the name %j and its content stay text', async (filename, seen) => {
    const content = 'Subject: inner\r\n\r\nfile:///etc/passwd'
    const { attachments } = await delivered(
      mail({ attachments: [{ filename, content, path: 'package.json' }] }),
    )
    expect(attachments.map((each) => [each.filename, String(Buffer.from(each.content))])).toEqual([
      [seen, content],
    ])
  })
})

const many = (count, make) => Array.from({ length: count }, (_, at) => make(at))
const attached = (more) => ({ attachments: [{ filename: 'a', content: '', ...more }] })

test.each([
  ['"cc" is not a plain address', { cc: 'a@example.com, b@example.com' }],
  ['"bcc" is not a plain address', { bcc: ['a@example.com\r\nRCPT TO:<b@example.com>'] }],
  ['"replyTo" is not a plain address', { replyTo: { address: 'a@example.com' } }],
  ['over 100 recipients', { cc: many(50, (at) => `${at}@a.test`), bcc: many(50, (at) => `${at}@b.test`) }],
  ['is not the name of a header', { headers: { 'a: b\r\nc': 'd' } }],
  ['own fields', { headers: { BCC: 'a@example.com' } }],
  ['own fields', { headers: { 'Content-Type': 'text/html' } }],
  ['is not text', { headers: { a: { prepared: true, value: '\r\n' } } }],
  ['not an object', { headers: new Map([['a', 'b']]) }],
  ['ASCII only', { headers: { 'List-Unsubscribe': '<https://example.com/é>' } }],
  ['too long for a line', { headers: { a: 'b'.repeat(996) } }],
  ['over 16 KiB', { headers: { a: 'b '.repeat(9000) } }],
  ['over 50 headers', { headers: Object.fromEntries(many(51, (at) => [`a${at}`, ''])) }],
  ['content as text or bytes', attached({ content: { path: 'package.json' } })],
  ['not a media type', attached({ type: 'text/plain\r\nBcc: a@example.com' })],
  ['the cid', attached({ cid: 'a>\r\nb' })],
  ['over 100 attachments', { attachments: many(101, () => ({ filename: 'a', content: '' })) }],
  ['over 25 MiB', { attachments: many(5, () => ({ filename: 'a', content: Buffer.alloc(5 * MIB) })) }],
])('a mail is refused for good, and not kept: %s', async (words, fault) => {
  const { mailer } = await mailerWith({ profile: 'test' })
  await expect(mailer.send(mail(fault))).rejects.toMatchObject({
    permanent: true,
    message: expect.stringContaining(words),
  })
  expect(await mailer.kept()).toEqual([])
})

describe('the mailbox', () => {
  test('shows them as text, finds a mail by any recipient, and serves an attachment only to be saved', async () => {
    const { mailer, again } = await mailerWith({ profile: 'test' })
    await mailer.send(full)
    const [kept] = await again().kept()
    expect(kept).toMatchObject({
      cc: [full.cc],
      bcc: full.bcc,
      replyTo: full.replyTo,
      headers: { 'X-Note': '<i>' },
    })
    expect(await kept.attachments[0].text()).toBe('a,é\n.\r\n')

    const { fetch, text, json } = await start(router().merge(mailbox(mailer)))
    const page = await text('/mailbox')
    for (const shown of ['hidden@example.com', 'List-Unsubscribe', '&lt;i&gt;', 'Übersicht 日本.csv'])
      expect(page).toContain(shown)
    const [, markup, logo] = (await json('/mailbox.json?to=hidden@example.com')).items[0].attachments
    expect(await text(`/mailbox/${kept.id}`)).toBe(`<img src="${logo.url}">`)
    const saved = await fetch(markup.url)
    expect(Buffer.from(await saved.arrayBuffer())).toEqual(bytes)
    expect(Object.fromEntries(saved.headers)).toMatchObject({
      'content-type': 'application/octet-stream',
      'content-disposition': expect.stringMatching(/^attachment/),
      'content-security-policy': expect.stringContaining('sandbox'),
    })
    for (const place of ['3', 'length', '..%2F..'])
      expect((await fetch(`/mailbox/${kept.id}/${place}`)).status).toBe(404)
    expect((await fetch(logo.url, { headers: { 'x-forwarded-for': '127.0.0.1' } })).status).toBe(403)
  })

  test('drops the oldest mail, attachments and all, once it holds 256 MiB', async () => {
    const { mailer, folder } = await mailerWith({ profile: 'test' })
    for (const subject of ['Oldest', 'Large']) await mailer.send(mail({ subject, ...attached() }))
    truncateSync(join(folder, `${(await mailer.kept())[0].id}.0`), 256 * MIB)
    await mailer.send(mail({ subject: 'Newest' }))
    expect((await mailer.kept()).map(({ subject }) => subject)).toEqual(['Newest', 'Large'])
    expect(readdirSync(folder)).toHaveLength(3)
  })
})
