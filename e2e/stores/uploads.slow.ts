import { createHash, randomBytes } from 'node:crypto'
import { existsSync, readdirSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { scratchFolder, useBuiltApp } from './support/built-app.ts'
import type { Instance } from './support/instance.ts'

const app = useBuiltApp()
const patiently = { timeout: 60_000 }
const sha256 = (bytes: Uint8Array) => createHash('sha256').update(bytes).digest('hex')

interface Row {
  id: number
  size: number
  sha256: string
}

function unfinishedIn(dataDir: string): string[] {
  const folder = join(dataDir, 'files', 'unfinished')
  return existsSync(folder) ? readdirSync(folder) : []
}

/** The headers of a new account. */
async function register({ url }: Instance): Promise<Record<string, string>> {
  const response = await fetch(`${url}/api/accounts/register`, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ email: 'first@example.com', name: 'First', password: 'a long password' }),
  })
  return { cookie: response.headers.getSetCookie()[0]?.split(';')[0] ?? '' }
}

/** Sends the start of a file, and gives a way to send its end. */
function beginUpload({ url }: Instance, headers: Record<string, string>, bytes: Buffer) {
  const { readable, writable } = new TransformStream()
  const init = {
    method: 'POST',
    headers: { ...headers, 'content-type': 'multipart/form-data; boundary=EDGE' },
  }
  const status = fetch(`${url}/api/files`, { ...init, body: readable, duplex: 'half' } as RequestInit).then(
    (response) => response.status,
    () => 0,
  )
  const writer = writable.getWriter()
  const write = (piece: Buffer | string) => void writer.write(Buffer.from(piece)).catch(() => {})
  write('--EDGE\r\nContent-Disposition: form-data; name="files"; filename="a"\r\n\r\n')
  write(bytes)
  return async () => {
    write('\r\n--EDGE--\r\n')
    await writer.close()
    return status
  }
}

/** Every row, after checking that its file is whole and that the account's usage adds up. */
async function checkedRows({ url }: Instance, headers: Record<string, string>): Promise<Row[]> {
  const rows: Row[] = []
  for (let cursor = ''; ; ) {
    const response = await fetch(`${url}/api/files?limit=200${cursor}`, { headers })
    const page = (await response.json()) as { items: Row[]; nextCursor: string | null; used: number }
    rows.push(...page.items)
    cursor = `&cursor=${page.nextCursor}`
    if (page.nextCursor) continue
    expect(page.used).toBe(rows.reduce((sum, { size }) => sum + size, 0))
    break
  }
  for (const row of rows) {
    const content = await fetch(`${url}/api/files/${row.id}/content`, { headers })
    expect(sha256(new Uint8Array(await content.arrayBuffer()))).toBe(row.sha256)
  }
  return rows
}

test('kill -9 during uploads and deletions loses nothing acknowledged, and leaves no row without its file', async () => {
  const DATA_DIR = scratchFolder()
  const instance = await app.start({ DATA_DIR })
  const headers = await register(instance)
  const kept = new Map<number, string>()
  const deleted = new Set<number>()
  const refusals: number[] = []
  let acknowledged = 0

  async function uploadUntilKilled(url: string, size: number): Promise<void> {
    for (let turn = 0; turn < 500 && refusals.length === 0; turn++) {
      const [first, second] = [randomBytes(size), randomBytes(size)]
      const body = new FormData()
      for (const bytes of [first, second]) body.append('files', new File([bytes], 'a'))
      const response = await fetch(`${url}/api/files`, { method: 'POST', headers, body })
      if (response.status !== 201) return void refusals.push(response.status)
      const [staying, leaving] = ((await response.json()) as { items: [Row, Row] }).items
      kept.set(staying.id, sha256(first))
      acknowledged++
      const { status } = await fetch(`${url}/api/files/${leaving.id}`, { method: 'DELETE', headers })
      if (status === 204) deleted.add(leaving.id)
      else refusals.push(status)
    }
  }

  for (let round = 1; round <= 4; round++) {
    const sizes = [10, 50_000, 300_000, 300_000, 2_000_000]
    const senders = Promise.allSettled(sizes.map((size) => uploadUntilKilled(instance.url, size)))
    const goal = acknowledged + 3 * round
    await expect.poll(() => acknowledged >= goal || refusals.length > 0, patiently).toBe(true)
    await instance.kill()
    await senders
    await instance.start()

    const rows = await checkedRows(instance, headers)
    expect(refusals).toEqual([])
    expect(rows.map((row) => [row.id, row.sha256])).toEqual(expect.arrayContaining([...kept]))
    expect(rows.filter(({ id }) => deleted.has(id))).toEqual([])
    expect(unfinishedIn(DATA_DIR)).toEqual([])
  }
})

test("a start sweeps a killed process's unfinished file, and spares a living one's", async () => {
  const DATA_DIR = scratchFolder()
  const living = await app.start({ DATA_DIR })
  const dying = await app.start({ DATA_DIR })
  const headers = await register(living)
  const bytes = randomBytes(1_000_000)
  const finish = beginUpload(living, headers, bytes)
  await expect.poll(() => unfinishedIn(DATA_DIR), patiently).toHaveLength(1)
  const inProgress = unfinishedIn(DATA_DIR)
  beginUpload(dying, headers, bytes)
  await expect.poll(() => unfinishedIn(DATA_DIR), patiently).toHaveLength(2)

  await dying.kill()
  await dying.start()
  expect(unfinishedIn(DATA_DIR)).toEqual(inProgress)
  expect(await finish()).toBe(201)
  expect(await checkedRows(dying, headers)).toMatchObject([{ sha256: sha256(bytes) }])
})

test('an upload of no declared length is stopped once it passes the quota', async () => {
  const DATA_DIR = scratchFolder()
  const instance = await app.start({ DATA_DIR, FILE_QUOTA: '500000' })
  const headers = await register(instance)
  expect(await beginUpload(instance, headers, randomBytes(600_000))()).toBe(413)
  expect([await checkedRows(instance, headers), unfinishedIn(DATA_DIR)]).toEqual([[], []])
})
