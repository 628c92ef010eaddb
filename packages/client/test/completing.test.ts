import { fileURLToPath } from 'node:url'
import ts from 'typescript'
import { expect, test } from 'vitest'

const folder = fileURLToPath(new URL('types', import.meta.url)).replaceAll('\\', '/')
const page = `${folder}/page.ts`
const source = `import { createClient } from '@firesteel/client'
import type { Shop } from '../shop.ts'
const api = createClient<Shop>()
api.post('‸')
api.get('/items', { query: { ‸ } })
api.get('/items/:id', { params: { ‸ } })`

/** What an editor offers at each caret. */
function completions(): string[][] {
  const { config } = ts.readConfigFile(`${folder}/tsconfig.json`, ts.sys.readFile)
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, folder)
  const service = ts.createLanguageService({
    ...ts.sys,
    useCaseSensitiveFileNames: () => true,
    getCompilationSettings: () => options,
    getScriptFileNames: () => [page],
    getScriptVersion: () => '1',
    getDefaultLibFileName: ts.getDefaultLibFilePath,
    getScriptSnapshot: (file) =>
      ts.ScriptSnapshot.fromString(
        file === page ? source.replaceAll('‸', '') : (ts.sys.readFile(file) ?? ''),
      ),
  })
  return [...source.matchAll(/‸/g)].map(({ index }, before) =>
    service
      .getCompletionsAtPosition(page, index - before, {})
      .entries.map(({ name }) => name)
      .sort(),
  )
}

test('an editor completes the paths of a method, and the fields of a route', { timeout: 120_000 }, () => {
  expect(completions()).toEqual([
    ['/bytes', '/items', '/items/:id/orders', '/login', '/photos'],
    ['inStock', 'price', 'q', 'since', 'sort', 'tags'],
    ['id'],
  ])
})
