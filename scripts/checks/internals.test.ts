import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { libraries, listFiles, root } from '../steps/workspace.js'

const sources = libraries.flatMap((name) =>
  listFiles(join(root, 'packages', name, 'src'))
    .filter((path) => /(?<!\.test|\.slow)\.ts$/.test(path))
    .map((path) => `${name}/src/${path}`),
)

test.each([
  ['zod', /\b_zod\.(?!def\b)|finalizeIssue|mergeDefs/, 'core/src/schema/zod-internals.ts'],
  ['ws', /\b_receiver\b|\bSender\b/, 'core/src/realtime/sockets/unfinished-message.ts'],
  ['busboy', /\b_hparser\b/, 'core/src/uploads/splitter.ts'],
  ['Kysely', /visitNode(?!\()|new Kysely\b/, 'db/src/kysely-internals.ts'],
])("%s's internals are used in one file, which has a test", (_library, use, file) => {
  const read = (path) => readFileSync(join(root, 'packages', path), 'utf8')
  expect(sources.filter((path) => use.test(read(path)))).toEqual([file])
  expect(read(file.replace(/ts$/, 'test.ts'))).toContain('expect(')
})
