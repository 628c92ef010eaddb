import { spawn } from 'node:child_process'
import { existsSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { installedBrowser, onPath } from './installed-browser.ts'

export interface BrowserSearch {
  /** The project whose Playwright may download a browser. Default: the working directory. */
  root?: string
  env?: NodeJS.ProcessEnv
  /** Told before anything is downloaded or installed. Default: standard error. */
  say?: (message: string) => void
}

function succeeds(command: string, args: string[], env: NodeJS.ProcessEnv): Promise<boolean> {
  return new Promise((resolve) => {
    spawn(command, args, { env, stdio: ['ignore', 2, 2] })
      .on('error', () => resolve(false))
      .on('close', (code) => resolve(code === 0))
  })
}

function playwrightCommand(root: string): string | undefined {
  try {
    return createRequire(join(root, 'package.json')).resolve('@playwright/test/cli')
  } catch {
    return undefined
  }
}

/**
 * The path of a Chromium for browser tests. Where none is installed it has Playwright download one;
 * failing that, as root on Debian, it installs the `chromium` package. Otherwise it throws an error that
 * gives the one command to run.
 */
export async function findBrowser(search: BrowserSearch = {}): Promise<string> {
  const { root = process.cwd(), env = process.env, say = console.error } = search
  let browser = installedBrowser(root, env)
  if (browser) return browser

  const playwright = playwrightCommand(root)
  if (playwright) {
    say("No browser was found. Downloading Playwright's Chromium.")
    await succeeds(process.execPath, [playwright, 'install', '--no-shell', 'chromium'], env)
    browser = installedBrowser(root, env)
    if (browser) return browser
  }

  const apt = existsSync('/etc/debian_version') ? onPath('apt-get', env) : undefined
  if (apt && process.getuid?.() === 0) {
    say('No browser could be downloaded. Installing the Debian package "chromium" with apt-get.')
    const quiet = { ...env, DEBIAN_FRONTEND: 'noninteractive' }
    // An unreachable source fails the update, but the lists that remain may still be enough.
    await succeeds(apt, ['update', '-qq'], quiet)
    await succeeds(apt, ['install', '-y', '-qq', '--no-install-recommends', 'chromium'], quiet)
    browser = installedBrowser(root, env)
    if (browser) return browser
  }

  const command = apt ? 'sudo apt-get install chromium' : 'npx playwright install chromium'
  throw new Error(
    `The browser tests need Chromium or Chrome, and none was found or could be installed. Set BROWSER_PATH to one, or run:\n\n  ${command}`,
  )
}
