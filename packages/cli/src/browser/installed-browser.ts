import { accessSync, constants, existsSync, readdirSync, statSync } from 'node:fs'
import { homedir } from 'node:os'
import { delimiter, join, resolve } from 'node:path'

const commands = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable', 'chrome']

/** Where the program lies inside one of Playwright's downloads, by system and by release. */
const downloads = [
  'chrome-linux64/chrome',
  'chrome-linux-arm64/chrome',
  'chrome-linux/chrome',
  'chrome-mac-arm64/Google Chrome for Testing.app/Contents/MacOS/Google Chrome for Testing',
  'chrome-mac-x64/Google Chrome for Testing.app/Contents/MacOS/Google Chrome for Testing',
  'chrome-mac/Chromium.app/Contents/MacOS/Chromium',
  'chrome-win64/chrome.exe',
  'chrome-win/chrome.exe',
]

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK)
    return statSync(path).isFile()
  } catch {
    return false
  }
}

/** The full path of a command that PATH leads to. */
export function onPath(command: string, env: NodeJS.ProcessEnv): string | undefined {
  const name = process.platform === 'win32' && !command.endsWith('.exe') ? `${command}.exe` : command
  const folders = (env.PATH ?? env.Path ?? '').split(delimiter).filter(Boolean)
  return folders.map((folder) => resolve(folder, name)).find(isProgram)
}

function playwrightCache(env: NodeJS.ProcessEnv): string {
  if (env.PLAYWRIGHT_BROWSERS_PATH) return resolve(env.PLAYWRIGHT_BROWSERS_PATH)
  const home = env.HOME ?? homedir()
  if (process.platform === 'darwin') return join(home, 'Library', 'Caches', 'ms-playwright')
  if (process.platform === 'win32') {
    return join(env.LOCALAPPDATA ?? join(home, 'AppData', 'Local'), 'ms-playwright')
  }
  return join(env.XDG_CACHE_HOME || join(home, '.cache'), 'ms-playwright')
}

function inPlaywrightCache(env: NodeJS.ProcessEnv): string | undefined {
  const cache = playwrightCache(env)
  if (!existsSync(cache)) return undefined
  return readdirSync(cache)
    .filter((name) => /^chromium-\d+$/.test(name))
    .sort((a, b) => b.localeCompare(a, 'en', { numeric: true }))
    .flatMap((release) => downloads.map((path) => join(cache, release, path)))
    .find(isProgram)
}

/** A Chromium that is already here: the one `BROWSER_PATH` names, one on PATH, or Playwright's newest. */
export function installedBrowser(root: string, env: NodeJS.ProcessEnv): string | undefined {
  const setting = env.BROWSER_PATH
  if (!setting) return commands.map((command) => onPath(command, env)).find(Boolean) ?? inPlaywrightCache(env)
  const path = [resolve(root, setting)].find(isProgram) ?? onPath(setting, env)
  if (path) return path
  throw new Error(
    `BROWSER_PATH is ${JSON.stringify(setting)}, which is not a program. Set it to the path of Chromium or Chrome, or unset it.`,
  )
}
