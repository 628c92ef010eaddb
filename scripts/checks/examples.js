import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { runTool, StepFailed } from '../steps/run.js'
import { cache, root } from '../steps/workspace.js'

/**
 * Writes each example as a module of its own. One whose first line is a comment such as
 * `// src/features/notes/routes.ts` stands at that path of a generated app, and any other in `src/`, so that
 * its relative imports reach the template's files and the page's other named examples.
 * @param {string} folder
 * @param {import('./markdown.js').Page[]} pages
 */
function writeExamples(folder, pages) {
  /** @type {Map<string, string>} */
  const origins = new Map()
  for (const [index, { path, blocks }] of pages.entries()) {
    for (const { info, line, code } of blocks) {
      if (!/^(tsx?|typescript)\b/.test(info) || /\bfragment\b/.test(info)) continue
      const named = /^\s*\/\/ ((?:src|e2e)(?:\/[\w-][\w.-]*)+\.tsx?)\b/.exec(code)?.[1]
      let file = `${index}/${named ?? `src/example.${info.startsWith('tsx') ? 'tsx' : 'ts'}`}`
      if (existsSync(join(folder, file))) file = file.replace(/\.tsx?$/, `-${line}$&`)
      mkdirSync(dirname(join(folder, file)), { recursive: true })
      // Padded, so that the compiler's line numbers are the page's.
      writeFileSync(join(folder, file), '\n'.repeat(line - 1) + code)
      origins.set(file, path)
    }
  }
  return origins
}

/**
 * Type-checks the pages' TypeScript examples against the built packages, with a generated app's settings.
 * @param {import('./markdown.js').Page[]} pages
 */
export function checkExamples(pages) {
  mkdirSync(cache, { recursive: true })
  const folder = mkdtempSync(join(cache, 'examples-'))
  const origins = writeExamples(folder, pages)
  const rootDirs = [join(root, 'template'), ...pages.map((_, index) => `./${index}`)]
  const compilerOptions = { moduleDetection: 'force', rootDirs }
  const settings = {
    extends: join(root, 'template/tsconfig.json'),
    compilerOptions,
    include: [],
    files: [...origins.keys()],
  }
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify(settings))
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }')
  try {
    if (origins.size > 0) runTool('typescript', ['--pretty', 'false'], { cwd: folder, stdio: 'pipe' })
    return { count: origins.size, faults: [] }
  } catch (error) {
    if (!(error instanceof StepFailed)) throw error
    const report = error.message.replace(
      /^(.+?)\((\d+),\d+\)/gm,
      (_, file, line) => `${origins.get(file) ?? file}:${line}`,
    )
    const lines = report.split('\n')
    return { count: origins.size, faults: lines.length > 1 ? lines.slice(0, -1) : lines }
  } finally {
    rmSync(folder, { recursive: true })
  }
}
