import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { fileURLToPath } from 'node:url'
import { expect, onTestFinished, test } from 'vitest'

const program = `
  import { once } from 'node:events'
  import { router, serve } from 'firesteel'
  const app = router()
    .get('/forgetful', () => { Promise.reject(new Error('Nobody awaits this')); return 'sent' })
    .get('/slow', async () => { console.log('begun'); await once(process.stdin, 'data'); return 'finished' })
    .onStop(() => console.log('stopped'))
  console.log((await serve(app, { port: 0, profile: 'production', shutdownTimeout: Number(process.argv[1]) })).url)
`

async function startProgram(shutdownTimeout = 20_000) {
  const cwd = fileURLToPath(new URL('..', import.meta.url))
  const child = spawn(process.execPath, ['--input-type=module', '-e', program, String(shutdownTimeout)], {
    cwd,
  })
  onTestFinished(() => void child.kill('SIGKILL'))
  let output = ''
  child.stdout.on('data', (chunk) => {
    output += chunk
  })
  const printed = (text) => expect.poll(() => output, { timeout: 20_000 }).toContain(text)
  await printed('\n')
  return { child, url: output.trim(), printed, closed: once(child, 'close') }
}

test.each(['SIGTERM', 'SIGINT'])(
  '%s lets a request finish, runs the stop hooks and exits with 0',
  async (signal) => {
    const { child, url, printed, closed } = await startProgram()
    const slow = fetch(`${url}/slow`)
    await printed('begun')
    child.kill(signal)
    await printed(`Shutting down on ${signal}`)
    child.stdin.write('go on')
    expect(await (await slow).text()).toBe('finished')
    expect(await closed).toEqual([0, null])
    await printed('stopped')
  },
)

test('a request that never ends is cut off at the deadline', async () => {
  const { child, url, printed, closed } = await startProgram(100)
  const slow = fetch(`${url}/slow`).catch(() => 'cut off')
  await printed('begun')
  child.kill('SIGTERM')
  expect(await slow).toBe('cut off')
  await closed
  await printed('stopped')
})

test('a promise that a handler forgot is logged, and the server goes on', async () => {
  const { url, printed } = await startProgram()
  await fetch(`${url}/forgetful`)
  await printed('Nobody awaits this')
  expect(await (await fetch(`${url}/forgetful`)).text()).toBe('sent')
})
