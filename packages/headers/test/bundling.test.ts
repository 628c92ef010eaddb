import { fileURLToPath } from 'node:url'
import { runInNewContext } from 'node:vm'
import { build, type Rolldown } from 'vite'
import { expect, test } from 'vitest'
import * as api from '../src/index.ts'

const index = fileURLToPath(new URL('../src/index.ts', import.meta.url))
const IN_MIME_TABLES = 'application/vnd.ms-excel'

/** Bundles the named exports for a browser, as a script that sets the global `bundle`. */
async function bundle(...names: string[]): Promise<string> {
  const entry = '\0entry'
  const result = await build({
    configFile: false,
    logLevel: 'silent',
    plugins: [
      {
        name: 'entry',
        enforce: 'pre',
        resolveId(id) {
          if (id.startsWith('node:')) throw new Error(`A browser cannot import ${id}.`)
          return id === entry ? id : undefined
        },
        load: (id) =>
          id === entry
            ? `import { ${names} } from ${JSON.stringify(index)}; globalThis.bundle = { ${names} }`
            : undefined,
      },
    ],
    build: { write: false, rolldownOptions: { input: entry, output: { format: 'iife' } } },
  })
  return (result as Rolldown.RolldownOutput).output[0].code
}

test('HeaderMap, ContentType and MediaType leave out the MIME tables and the other headers', async () => {
  const code = await bundle('HeaderMap', 'ContentType', 'MediaType')
  for (const unwanted of [IN_MIME_TABLES, 'font/woff2', 'max-age', 'accept-language', 'SameSite']) {
    expect(code).not.toContain(unwanted)
  }
  expect(code.length).toBeLessThan(12_000)
  const script = `${code}; new bundle.HeaderMap({ 'Content-Type': 'Text/HTML' }).get(bundle.ContentType).essence`
  expect(runInNewContext(script)).toBe('text/html')
})

test('a header leaves out the others in its file', async () => {
  const code = await bundle('Vary', 'AccessControlMaxAge')
  expect(code).toContain('access-control-max-age')
  for (const unwanted of ['accept-encoding', 'access-control-allow', 'application/json']) {
    expect(code).not.toContain(unwanted)
  }
})

test('the whole package, tables included, runs with none of the globals of Node', async () => {
  const code = await bundle(...Object.keys(api))
  expect(code).toContain(IN_MIME_TABLES)
  expect(runInNewContext(`${code}; bundle.mediaTypeForExtension('a.xls').essence`)).toBe(IN_MIME_TABLES)
})
