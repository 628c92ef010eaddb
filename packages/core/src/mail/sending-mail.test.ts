import { readdir } from 'node:fs/promises'
import { get } from 'node:http'
import { describe, expect, onTestFinished, test } from 'vitest'
import { connected, mail, mailerWith } from '../../test/mail.ts'
import { router, serve } from '../index.ts'
import { mailbox } from './index.ts'

describe('by SMTP', () => {
  test('both parts arrive, and nothing is logged or kept', async () => {
    const { smtp, mailer, lines, folder } = await connected()
    await mailer.send(mail({ text: 'One\n.\nTwo ✓' }))
    expect(smtp.received).toMatchObject([
      { recipients: ['first@example.com'], from: { name: 'Thé App, Inc.', address: 'app@example.com' } },
    ])
    expect(smtp.received[0].text.trim()).toBe('One\n.\nTwo ✓')
    expect(smtp.received[0].html.trim()).toBe('<p>&lt;b&gt;</p>')
    expect([lines, await readdir(folder)]).toEqual([[], []])
  })

  test.each([
    ['Hi\r\nBcc: other@example.com\r\n\r\nBody', 'Hi Bcc: other@example.com Body'],
    ['=?UTF-8?B?SGlkZGVu?=', '=?UTF-8?B?SGlkZGVu?='],
    ['日本語 \u2028 🎉', '日本語   🎉'],
    ['x'.repeat(5000), `${'x'.repeat(499)}…`],
  ])('a subject stays text: %#', async (subject, seen) => {
    const { smtp, mailer } = await connected()
    await mailer.send(mail({ subject }))
    expect(smtp.received).toMatchObject([{ subject: seen, recipients: ['first@example.com'] }])
    expect(smtp.received[0].bcc).toBeUndefined()
  })

  test.each([
    { to: 'a@example.com, b@example.com' },
    { to: 'a<b@example.org>.example.com' },
    { to: 'a@example.com\r\nRCPT TO:<b@example.com>' },
    { to: ['a@example.com'] },
    { html: '<p>A plain string</p>' },
    { text: { path: 'package.json' } },
  ])('%j is refused for good, before any connection', async (fault) => {
    const { smtp, mailer } = await connected()
    await expect(mailer.send(mail(fault))).rejects.toMatchObject({ name: 'MailError', permanent: true })
    expect(smtp.attempts).toBe(0)
  })

  test('only a 5xx reply is permanent', async () => {
    const { smtp, mailer } = await connected()
    smtp.refusal = 451
    await expect(mailer.send(mail())).rejects.toMatchObject({ permanent: false })
    smtp.refusal = 550
    await expect(mailer.send(mail())).rejects.toMatchObject({ permanent: true })
    await smtp.stop()
    await expect(mailer.send(mail())).rejects.toMatchObject({ permanent: false })
    await smtp.start()
  })

  test('it signs in with what the URL holds', async () => {
    const onAuth = ({ username, password }, _, done) => done(null, { user: `${username} ${password}` })
    const { smtp } = await connected({ allowInsecureAuth: true, authOptional: false, onAuth })
    const { mailer } = await mailerWith({ url: smtp.url.replace('//', '//me%40x:p%2Fw%25@') })
    await mailer.send(mail())
    expect(smtp.received[0].user).toBe('me@x p/w%')
  })

  test('a bad setting stops the launch, and its password is not shown', async () => {
    const error = await mailerWith({ url: 'http://me:hunter2@localhost' }).catch((error) => error)
    expect(error.message).toMatch(/smtp:\/\//)
    expect(error.message).not.toContain('hunter2')
    await expect(mailerWith({ url: 'smtp://localhost', from: 'My App' })).rejects.toThrow('Give an address')
  })
})

describe('with no server', () => {
  async function served(mailer) {
    const server = await serve(router().merge(mailbox(mailer)), { port: 0, profile: 'test' })
    onTestFinished(() => server.close())
    return server.url
  }

  test('development keeps mail through a reload, prints its link and shows it as text', async () => {
    const { mailer, again, lines } = await mailerWith({ profile: 'development' })
    await mailer.send(mail({ subject: '<script>' }))
    await mailer.send(mail({ to: 'second@example.com' }))
    expect(lines[0]).toContain('https://example.com/in?token=abc')
    const url = await served(again())
    expect(await (await fetch(`${url}/mailbox`)).text()).toContain('<h2>&lt;script&gt;</h2>')
    const { items } = await (await fetch(`${url}/mailbox.json?to=second@example.com`)).json()
    expect(items).toMatchObject([{ to: 'second@example.com', subject: 'Hello' }])
    expect(await (await fetch(`${url}/mailbox/${items[0].id}`)).text()).toBe('<p>&lt;b&gt;</p>')
  })

  test.each([{ host: 'rebound.example.com' }, { 'x-forwarded-for': '127.0.0.1' }])(
    'the mailbox is shut to a request with %j',
    async (headers) => {
      const url = await served((await mailerWith({ profile: 'development' })).mailer)
      for (const path of ['/mailbox', '/mailbox.json', '/mailbox/1']) {
        const answer = await new Promise((resolve) => get(url + path, { headers }, resolve))
        expect(answer.resume().statusCode).toBe(403)
      }
    },
  )

  test.each(['production', 'staging'])('%s warns once, and has no mailbox', async (profile) => {
    const { mailer, lines, folder } = await mailerWith({ profile })
    await expect(mailer.send(mail())).rejects.toThrow('not set up')
    expect(lines).toEqual([expect.stringContaining('Mail is not set up')])
    expect(await readdir(folder)).toEqual([])
    expect((await fetch(`${await served(mailer)}/mailbox`)).status).toBe(404)
  })
})
