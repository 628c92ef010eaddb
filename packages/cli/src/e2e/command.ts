import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { createRequire } from 'node:module'
import { findBrowser } from '../browser/index.ts'
import type { Input } from '../command-line/command.ts'
import { CommandError, messageOf } from '../command-line/failure.ts'
import { Project } from '../project/project.ts'

function playwrightOf(project: Project): string {
  try {
    return createRequire(project.path('package.json')).resolve('@playwright/test/cli')
  } catch {
    throw new CommandError(
      'The browser tests need @playwright/test, which is not installed. Add it to devDependencies.',
    )
  }
}

export async function e2eCommand({ operands }: Input): Promise<number> {
  const project = Project.enter()
  const playwright = playwrightOf(project)
  const browser = await findBrowser({ root: project.root }).catch((error) => {
    throw new CommandError(messageOf(error))
  })
  const child = spawn(process.execPath, [playwright, 'test', ...operands], {
    stdio: 'inherit',
    env: { ...process.env, BROWSER_PATH: browser },
  })
  // Playwright stops its servers only on SIGINT. On Windows the console has sent that, and kill() would be final.
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
    process.on(signal, () => process.platform === 'win32' || child.kill('SIGINT'))
  }
  const [status] = await once(child, 'exit')
  return status ?? 1
}
