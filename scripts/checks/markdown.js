import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { listFiles } from '../steps/workspace.js'

/** @typedef {{ info: string, line: number, code: string }} Block `line` is that of its first line of code. */
/** @typedef {{ path: string, prose: string[], blocks: Block[] }} Page `prose` has a blank for each line of code. */

/**
 * @param {string} top
 * @param {string} path
 * @returns {Page}
 */
export function readPage(top, path) {
  /** @type {Page} */
  const page = { path, prose: [], blocks: [] }
  /** @type {{ fence: string, block: Block } | undefined} */
  let open
  for (const text of readFileSync(join(top, path), 'utf8').split(/\r?\n/)) {
    const [, fence, info = ''] = /^\s*(`{3,}|~{3,})([^`]*)$/.exec(text) ?? []
    page.prose.push(open || fence ? '' : text)
    if (!open && fence) {
      open = { fence, block: { info: info.trim(), line: page.prose.length + 1, code: '' } }
      page.blocks.push(open.block)
    } else if (open && fence?.startsWith(open.fence) && info.trim() === '') open = undefined
    else if (open) open.block.code += `${text}\n`
  }
  return page
}

/**
 * Every Markdown page of a project.
 * @param {string} top
 */
export function readPages(top) {
  const generated = /^(node_modules|dist|release|test-results|playwright-report|\..*)$/
  // An app that was scaffolded inside the checkout is not part of it.
  const inApp = (/** @type {string} */ path) =>
    path.includes('/') && existsSync(join(top, path.split('/')[0] ?? '', 'vendor'))
  return listFiles(top, (name) => generated.test(name))
    .filter((path) => path.endsWith('.md') && !inApp(path))
    .map((path) => readPage(top, path))
}
