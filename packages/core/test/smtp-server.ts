import { once } from 'node:events'
import PostalMime, { type Email } from 'postal-mime'
import { SMTPServer } from 'smtp-server'
import { freePort } from './programs.ts'

/** A real mail server on loopback. `refusal` is the reply code that it gives to recipients, if it is set. */
export async function startSmtp(options = {}) {
  let server: SMTPServer
  const port = await freePort()
  const smtp = {
    url: `smtp://127.0.0.1:${port}`,
    received: [] as (Email & { recipients: (string | null)[]; user: unknown; greeting: string })[],
    attempts: 0,
    refusal: 0,
    async start() {
      server = new SMTPServer({
        authOptional: true,
        disabledCommands: ['STARTTLS'],
        disableReverseLookup: true,
        closeTimeout: 50,
        onRcptTo(_address, _session, done) {
          smtp.attempts++
          done(
            smtp.refusal ? Object.assign(new Error('No, thank you'), { responseCode: smtp.refusal }) : null,
          )
        },
        async onData(stream, session, done) {
          const parsed = await PostalMime.parse(Buffer.concat(await stream.toArray()))
          const recipients = session.envelope.rcptTo.map(({ address }) => address)
          smtp.received.push({
            ...parsed,
            recipients,
            user: session.user,
            greeting: session.hostNameAppearsAs,
          })
          done()
        },
        ...options,
      })
      server.on('error', () => {})
      await once(server.listen(port, '127.0.0.1'), 'listening')
    },
    stop: () => new Promise<void>((resolve) => server.close(resolve)),
  }
  await smtp.start()
  return smtp
}
