import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, onTestFinished, test } from 'vitest'
import { scratch } from './support/folders.ts'
import { generatorBin } from './support/release.ts'

const [enter, down, controlC, showCursor] = ['\r', '\x1b[B', '\x03', '\x1b[?25h']

/** Runs the generator in a real terminal, typing each answer once its question shows. */
async function converse(cwd, answers) {
  const command = 'stty cols 200 rows 50; "$NODE" "$BIN"; code=$?; stty -a; exit $code'
  const env = {
    ...process.env,
    SHELL: '/bin/sh',
    TERM: 'xterm',
    NODE: process.execPath,
    BIN: await generatorBin(),
  }
  const terminal = spawn('script', ['--quiet', '--return', '--command', command, '/dev/null'], { cwd, env })
  onTestFinished(() => terminal.kill())
  const ended = once(terminal, 'close')
  let screen = ''
  terminal.stdout.on('data', (text) => {
    screen += text
  })
  for (const [question, keys] of Object.entries(answers)) {
    await expect.poll(() => screen, { timeout: 60_000 }).toContain(question)
    terminal.stdin.write(keys)
  }
  return { code: (await ended)[0], screen }
}

// The terminal comes from util-linux's `script`, whose flags other systems lack.
describe.runIf(process.platform === 'linux')('at a terminal', () => {
  test('it asks for each choice, and prints the flags that repeat the answers', async () => {
    const cwd = scratch()
    const { code, screen } = await converse(cwd, {
      'Where should': `shop${enter}`,
      'Which features': `${down} ${enter}`,
      'Which database': down + enter,
      'Which package manager': down + enter,
      'Install the': 'n',
      'git repository': 'n',
    })
    expect(screen).toContain(
      'shop --features tasks,chat --database postgres --package-manager pnpm --no-install --no-git --no-start',
    )
    expect([code, readdirSync(join(cwd, 'shop/src/features'))]).toEqual([0, ['accounts', 'chat', 'tasks']])
  })

  test('Ctrl-C exits with 130, writes nothing, and leaves the terminal as it was', async () => {
    const cwd = scratch()
    const { code, screen } = await converse(cwd, { 'Where should': enter, 'Which features': controlC })
    expect([code, readdirSync(cwd)]).toEqual([130, []])
    expect(screen.slice(screen.lastIndexOf('\x1b[?25'))).toContain(showCursor)
    expect(screen).toMatch(/\sicanon\s[\s\S]*\secho\s/)
  })
})
