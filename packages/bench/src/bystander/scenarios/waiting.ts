import { once } from 'node:events'
import { type AddressInfo, createServer } from 'node:net'
import { setTimeout as sleep } from 'node:timers/promises'
import { sql } from 'kysely'
import { addIssues, OWNER, STRANGER, STRANGERS_TEAM, TEAM } from '../rows.ts'
import type { Scenario } from '../scenario.ts'

export const silentMail: Scenario = {
  name: 'mail',
  title: '40 invitations wait for a silent mail server, and another team is erased',
  async prepare(_db, { settings, cleanUps }) {
    const smtp = createServer((socket) =>
      socket
        .on('error', () => {})
        .resume()
        .write('220 localhost ESMTP\r\n'),
    )
    await once(smtp.listen(0, '127.0.0.1'), 'listening')
    cleanUps.push(() => smtp.close())
    settings.SMTP_URL = `smtp://127.0.0.1:${(smtp.address() as AddressInfo).port}`
    settings.APP_URL = 'https://app.example.com'
  },
  async run(stage) {
    const invited = new Set<number>()
    for (let guest = 0; guest < 40; guest++) {
      const invitation = { email: `guest${guest}@example.com`, role: 'viewer' }
      invited.add((await stage.client(OWNER).call('POST', `${TEAM}/invitations`, invitation)).status)
    }
    await stage.client(STRANGER).call('DELETE', STRANGERS_TEAM)
    // The wait ends before any mail has run out of time and given up its place.
    const isErased = await stage.withDatabase((db) =>
      stage.eventually(async () => (await sql`select 1 from teams`.execute(db)).rows.length === 2, 100),
    )
    return { invited: [...invited], isErased }
  },
  expected: { invited: [201], isErased: true },
}

export const lockedRow: Scenario = {
  name: 'lock',
  title: 'Twelve members’ edits wait on one locked row',
  only: 'postgres',
  members: 12,
  prepare: (db) => addIssues(db, 1),
  async run(stage) {
    const edit = (_: unknown, at: number) =>
      stage.client(OWNER + at).call('PATCH', `${TEAM}/issues/2`, { title: `Edit ${at}` })
    const reads = new Set<number>()
    const { edits } = await stage.withDatabase((db) =>
      db.transaction().execute(async (trx) => {
        await sql`select 1 from issues where id = 2 for update`.execute(trx)
        const edits = Promise.all(Array.from({ length: 12 }, edit))
        edits.catch(() => {})
        await stage.eventually(
          async () => (await sql`select 1 from pg_locks where not granted`.execute(trx)).rows[0],
        )
        for (let read = 0; read < 20; read++) {
          reads.add(await stage.readAsBystander())
          if (stage.isFull) await sleep(150)
        }
        return { edits }
      }),
    )
    // A reader that has to wait for the pool gets it only when an edit gives up.
    return { reads: [...reads], edits: (await edits).map(({ status }) => status) }
  },
  expected: { reads: [200], edits: Array(12).fill(200) },
}
