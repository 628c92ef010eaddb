import { createHash } from 'node:crypto'
import { cpSync, readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { expect, onTestFinished, test } from 'vitest'
import { WebSocket } from 'ws'
import { send } from './support/account.ts'
import { scratchFolder, useBuiltApp } from './support/built-app.ts'
import { until } from './support/servers.ts'

// Each folder holds a DATA_DIR as a release left it, and what that release answered from it. Never edit one:
// when what is stored changes, add the next.
const fixtures = fileURLToPath(new URL('../fixtures', import.meta.url))
const app = useBuiltApp()

test.each(readdirSync(fixtures))('the data of %s opens whole, and takes more', async (name) => {
  const DATA_DIR = scratchFolder()
  cpSync(join(fixtures, name, 'data'), DATA_DIR, { recursive: true })
  const { login, token, replies } = JSON.parse(readFileSync(join(fixtures, name, 'answers.json'), 'utf8'))
  const instance = await app.start({ DATA_DIR })
  const headers = { authorization: `Bearer ${token}` }
  const call = (method, path, body?) => send(instance, method, path, body, headers)

  expect((await send(instance, 'POST', '/api/accounts/login', login)).status).toBe(200)
  for (const [path, reply] of Object.entries(replies)) {
    expect(await (await call('GET', path)).json(), path).toMatchObject(reply)
  }
  for (const { id, sha256 } of replies['/api/files'].items) {
    const bytes = await (await call('GET', `/api/files/${id}/content`)).arrayBuffer()
    expect(createHash('sha256').update(Buffer.from(bytes)).digest('hex')).toBe(sha256)
  }

  // The newest task had been deleted, and its id is not given again.
  const added = await (await call('POST', '/api/tasks', { title: 'New' })).json()
  expect(added.id).toBe(replies['/api/tasks'].items[0].id + 2)

  const { items, seq } = replies['/api/chat/rooms/general/messages']
  const socket = new WebSocket(`${instance.url}/api/chat/rooms/general/socket?after=0`, { headers })
  onTestFinished(() => socket.terminate())
  const frames = []
  socket.on('message', (text) => frames.push(JSON.parse(String(text))))
  const ofType = (wanted) => frames.filter(({ type }) => type === wanted)
  await until(() => expect(ofType('event')).toMatchObject(items))
  for (const id of [items[0].id, 'new'])
    socket.send(JSON.stringify({ type: 'publish', id, data: { text: 'Again' } }))
  await until(() => expect(ofType('ack')).toMatchObject([{ seq: 1 }, { seq: seq + 1 }]))
})
