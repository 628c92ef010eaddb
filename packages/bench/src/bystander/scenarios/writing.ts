import { statSync } from 'node:fs'
import { join } from 'node:path'
import { sql } from 'kysely'
import { addIssues, insert, inTeam, newIssue, OWNER, TEAM } from '../rows.ts'
import type { Scenario } from '../scenario.ts'

const russian = ''.padEnd(99_990, 'Съешь же ещё этих мягких французских булок, да выпей чаю. ')

export const russianComments: Scenario = {
  name: 'russian',
  title: 'An issue gets its 16th Russian comment of 100,000 characters, and is deleted',
  async prepare(db, { isFull }) {
    await addIssues(db, 1)
    await insert(db, 'comments', isFull ? 15 : 3, { ...inTeam, issueId: 2, body: russian })
  },
  async run(stage) {
    const owner = stage.client(OWNER)
    const count = async (word: string) =>
      (await owner.call('GET', `${TEAM}/comments?q=${word}`)).body.items.length
    const posted = await owner.call('POST', `${TEAM}/comments`, { issueId: 2, body: `${russian} Иголка` })
    const isFound = await stage.eventually(async () => (await count('иголка')) === 1, 100)
    const deleted = await owner.call('DELETE', `${TEAM}/issues/2`)
    return { posted: posted.status, isFound, deleted: deleted.status, left: await count('булок') }
  },
  expected: { posted: 201, isFound: true, deleted: 204, left: 0 },
}

export const commonLabels: Scenario = {
  name: 'label',
  title: 'Three labels that are on 100,000 issues are deleted',
  async prepare(db, { isFull }) {
    const count = isFull ? 100_000 : 20_000
    await addIssues(db, count)
    await insert(db, 'labels', 3, { ...inTeam, name: 'Label' })
    for (const labelId of [1, 2, 3])
      await insert(db, 'issueLabels', count, { teamId: inTeam.teamId, issueId: sql`i + 1`, labelId })
  },
  async run(stage) {
    const deleted = []
    let isOvertaken = false
    for (const id of [1, 2, 3]) {
      const deleting = stage.client(OWNER).call('DELETE', `${TEAM}/labels/${id}`)
      isOvertaken ||= await stage.isOvertaken(deleting)
      deleted.push((await deleting).status)
    }
    const links = await stage.withDatabase((db) => sql`select 1 from "issueLabels" limit 1`.execute(db))
    return { deleted, isOvertaken, links: links.rows }
  },
  expected: { deleted: [204, 204, 204], isOvertaken: true, links: [] },
}

const DISK = 48 * 2 ** 20
const longLog = ''.padEnd(100_000, 'A line of a long log.\n')

export const fullDisk: Scenario = {
  name: 'disk',
  title: 'Issues of 100 KB fill a 48 MB disk',
  only: 'sqlite',
  async prepare(db, { settings, isFull }) {
    settings.DISK_SIZE = `${DISK}`
    if (!isFull) await addIssues(db, 250, { body: longLog })
  },
  async run(stage) {
    const account = { email: 'new@example.com', name: 'New', password: 'a long password' }
    await stage.client(0).call('POST', '/api/accounts/register', account)
    const post = () => stage.client(OWNER).call('POST', `${TEAM}/issues`, { ...newIssue, body: longLog })
    let last = await post()
    for (let count = 1; last.status === 201 && count < 1000; count++) last = await post()
    const sizeOf = (name: string) => statSync(join(`${stage.settings.DATA_DIR}`, name)).size
    const hasRoom = sizeOf('app.db') + sizeOf('app.db-wal') < DISK - 2 ** 20

    const waysOut = async (id: number) => [
      (await stage.client(0).call('POST', '/api/accounts/login', account)).status,
      (await stage.client(OWNER).call('DELETE', `${TEAM}/issues/${id}`)).status,
    ]
    const before = await waysOut(2)
    // A restart is no part of what a benchmark's bystander should notice.
    if (!stage.isFull) await stage.server.kill().then(() => stage.server.start())
    return { refusal: [last.status, last.body.error_code], hasRoom, before, after: await waysOut(3) }
  },
  expected: { refusal: [507, 'DATABASE_FULL'], hasRoom: true, before: [200, 204], after: [200, 204] },
}
