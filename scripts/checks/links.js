import { existsSync, statSync } from 'node:fs'
import { join, posix } from 'node:path'
import { readPage } from './markdown.js'

/**
 * The anchors that GitHub gives a page's headings, and those written by hand.
 * @param {import('./markdown.js').Page} page
 */
function anchorsOf({ prose }) {
  const anchors = new Set()
  for (const line of prose) {
    for (const [, id] of line.matchAll(/<a (?:id|name)="([^"]+)"/g)) anchors.add(id)
    const heading = /^#{1,6} +(.*?)[ #]*$/.exec(line)?.[1]
    if (heading === undefined) continue
    const slug = heading
      .replace(/\[([^\]]*)\]\([^)]*\)/g, '$1')
      .toLowerCase()
      .replace(/[^\p{L}\p{N}\p{M}_ -]/gu, '')
      .replaceAll(' ', '-')
    let anchor = slug
    for (let count = 1; anchors.has(anchor); count++) anchor = `${slug}-${count}`
    anchors.add(anchor)
  }
  return anchors
}

/** @param {string} line */
function targetsIn(line) {
  const links = /\]\(<?([^)\s>]+)|^\[[^\]^]+\]: +(\S+)|\b(?:src|href)="([^"]+)"/g
  return [...line.replace(/(`+).*?\1/g, '').matchAll(links)].map((match) => match.slice(1).join(''))
}

/**
 * One line for each relative link that leads to no file, or to no heading in it.
 * @param {string} top
 * @param {import('./markdown.js').Page[]} pages
 */
export function brokenLinks(top, pages) {
  /** @type {(from: string, target: string) => string | undefined} */
  const faultOf = (from, target) => {
    if (/^([a-z][a-z+.-]*:|\/\/)/i.test(target)) return undefined
    const [file = '', anchor] = target.split('#').map(decodeURIComponent)
    const path = file === '' ? from : posix.join(file.startsWith('/') ? '.' : posix.dirname(from), file)
    if (path.startsWith('..') || !existsSync(join(top, path))) return 'no such file'
    if (!anchor || !path.endsWith('.md') || !statSync(join(top, path)).isFile()) return undefined
    return anchorsOf(readPage(top, path)).has(anchor) ? undefined : 'no such heading'
  }
  return pages.flatMap(({ path, prose }) =>
    prose.flatMap((line, index) =>
      targetsIn(line).flatMap((target) => {
        const fault = faultOf(path, target)
        return fault ? `${path}:${index + 1}: ${target}: ${fault}` : []
      }),
    ),
  )
}
