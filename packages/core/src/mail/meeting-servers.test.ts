import { syncBuiltinESMExports } from 'node:module'
import os from 'node:os'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { certificate } from '../../test/certificate.ts'
import { connected, mail, mailerWith } from '../../test/mail.ts'

const refusing = (reply) => (given, _session, done) => {
  const error = Object.assign(new Error(reply.slice(4)), { responseCode: Number(reply.slice(0, 3)) })
  if (given.resume) given.resume().on('end', () => done(error))
  else done(error)
}

test.each([
  ['onAuth', '535 5.7.8 Wrong password', false],
  ['onMailFrom', '550 5.4.5 Daily sending limit exceeded', false],
  ['onMailFrom', '553 This sender is not yours', false],
  ['onMailFrom', '530 5.7.0 Must issue a STARTTLS command first', false],
  ['onRcptTo', '503 Bad sequence of commands', false],
  ['onRcptTo', '554 5.7.1 Relay access denied', false],
  ['onRcptTo', '550 5.4.5 Daily sending limit exceeded', false],
  ['onData', '550 5.4.5 Daily sending limit exceeded', false],
  ['onData', '550 5.7.26 The domain is not authenticated', false],
  ['onRcptTo', '550 5.1.1 No such user', true],
  ['onRcptTo', '501 5.5.4 Bad address', true],
  ['onData', '552 5.3.4 Too large', true],
  ['onData', '554 5.7.1 This looks like spam', true],
])('at %s, "%s" is permanent: %s', async (stage, reply, permanent) => {
  const accepting = ({ username }, _, done) => done(null, { user: username })
  const { smtp } = await connected({ allowInsecureAuth: true, onAuth: accepting, [stage]: refusing(reply) })
  const { mailer } = await mailerWith({ url: smtp.url.replace('//', '//me:password@') })
  await expect(mailer.send(mail())).rejects.toMatchObject({
    permanent,
    message: expect.stringContaining(reply),
  })
})

test.each([
  ['3f2a9c1d', 'app@bücher.example', '', /^(xn--bcher-kva|bücher)\.example$/],
  ['mail.example.org', 'app@example.com', '', /^mail\.example\.org$/],
  ['3f2a9c1d', 'app@example.com', '?name=own.example.com', /^own\.example\.com$/],
])('a host called %s that sends as %s%s greets with a whole name', async (host, from, query, greeting) => {
  const spy = vi.spyOn(os, 'hostname').mockReturnValue(host)
  syncBuiltinESMExports()
  onTestFinished(() => spy.mockRestore() ?? syncBuiltinESMExports())
  const { smtp } = await connected()
  await (await mailerWith({ url: smtp.url + query, from })).mailer.send(mail())
  expect(smtp.received[0].greeting).toMatch(greeting)
})

describe.each([
  ['smtp', { disabledCommands: [] }],
  ['smtps', { secure: true }],
])('a self-signed certificate over %s', (scheme, options) => {
  test('is taken on this machine, and where it is not the message names the setting', async () => {
    const { smtp } = await connected({ ...certificate, ...options })
    const send = async (query) =>
      (await mailerWith({ url: smtp.url.replace('smtp', scheme) + query })).mailer.send(mail())
    await send('')
    await expect(send('?tls.rejectUnauthorized=true')).rejects.toThrow(
      '?tls.rejectUnauthorized=false to SMTP_URL',
    )
    expect(smtp.received).toHaveLength(1)
  })
})

test('a recipient who is refused while the others get the mail is named, and it is not sent again', async () => {
  const onRcptTo = (to, session, done) =>
    to.address === 'gone@example.com' ? refusing('451 Later')(to, session, done) : done()
  const { smtp, mailer } = await connected({ onRcptTo })
  await expect(mailer.send(mail({ cc: 'gone@example.com' }))).rejects.toMatchObject({
    permanent: true,
    message: expect.stringContaining('not to gone@example.com (451 Later)'),
  })
  expect(smtp.received).toMatchObject([{ recipients: ['first@example.com'] }])
})
