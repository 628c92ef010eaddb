import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { afterEach, beforeEach, expect, test, vi } from 'vitest'
import { findBrowser } from './index.ts'

let root = ''
let said: string[] = []
beforeEach(() => {
  root = mkdtempSync(join(tmpdir(), 'firesteel-browser-'))
  said = []
})
afterEach(() => {
  vi.restoreAllMocks()
  rmSync(root, { recursive: true })
})

function program(path, text = '') {
  mkdirSync(dirname(join(root, path)), { recursive: true })
  writeFileSync(join(root, path), text, { mode: 0o755 })
  return join(root, path)
}

/** The source of a stand-in installer that puts a program at `path`. */
const installs = (path) => `
  const fs = require('node:fs'), file = ${JSON.stringify(join(root, path))}
  fs.appendFileSync(${JSON.stringify(join(root, 'calls'))}, process.argv.slice(2).join(' ') + '\\n')
  fs.mkdirSync(require('node:path').dirname(file), { recursive: true })
  fs.writeFileSync(file, '', { mode: 0o755 })`

const playwright = (source) => program('node_modules/@playwright/test/cli.js', source)
const find = (env = {}) =>
  findBrowser({
    root,
    env: { PATH: join(root, 'bin'), PLAYWRIGHT_BROWSERS_PATH: join(root, 'cache'), ...env },
    say: (message) => said.push(message),
  })

test("the setting comes first, then PATH, then the newest in Playwright's cache", async () => {
  program('cache/chromium-999/chrome-linux/chrome')
  const cached = program('cache/chromium-1200/chrome-linux64/chrome')
  expect(await find()).toBe(cached)
  const listed = program('bin/google-chrome')
  expect(await find()).toBe(listed)
  const chosen = program('my browser')
  expect(await find({ BROWSER_PATH: chosen })).toBe(chosen)
  expect(await find({ BROWSER_PATH: 'google-chrome' })).toBe(listed)
  expect(said).toEqual([])
})

test('a setting that names no program is an error, even with another browser at hand', async () => {
  program('bin/chromium')
  await expect(find({ BROWSER_PATH: root })).rejects.toThrow(/BROWSER_PATH is ".*", which is not a program/)
})

test('with none installed, Playwright downloads one', async () => {
  playwright(installs('cache/chromium-1/chrome-linux64/chrome'))
  expect(await find()).toBe(join(root, 'cache/chromium-1/chrome-linux64/chrome'))
  expect(said).toEqual([expect.stringContaining('Downloading')])
})

test('when that fails and there is no apt-get, the error gives one command', async () => {
  playwright('process.exit(1)')
  await expect(find()).rejects.toThrow(/run:\n\n {2}npx playwright install chromium$/)
})

test.runIf(existsSync('/etc/debian_version'))("on Debian, only root gets Debian's package", async () => {
  playwright('process.exit(1)')
  program('bin/apt-get', `#!${process.execPath}\n${installs('bin/chromium')}`)
  const user = vi.spyOn(process, 'getuid').mockReturnValue(1000)
  await expect(find()).rejects.toThrow(/sudo apt-get install chromium$/)
  expect(existsSync(join(root, 'calls'))).toBe(false)

  user.mockReturnValue(0)
  expect(await find()).toBe(join(root, 'bin/chromium'))
  expect(readFileSync(join(root, 'calls'), 'utf8')).toMatch(/^update.*\ninstall .* chromium\n$/)
  expect(said.at(-1)).toContain('Installing the Debian package "chromium"')
})
