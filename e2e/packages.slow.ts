import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { publint } from 'publint'
import { formatMessage } from 'publint/utils'
import { expect, test } from 'vitest'
import { scratch } from './support/folders.ts'
import { attempt, run, startServer } from './support/processes.ts'
import { tarball } from './support/release.ts'

const libraries = [
  'firesteel',
  ...['headers', 'client', 'db', 'redis', 's3', 'app', 'accounts', 'files', 'cli'].map(
    (name) => `@firesteel/${name}`,
  ),
]

test.each([...libraries, 'create-firesteel'])(
  '%s packs what users need and no tests, and passes publint',
  async (name) => {
    const file = await tarball(name)
    const { messages, pkg } = await publint({
      pack: { tarball: new Uint8Array(readFileSync(file)).buffer },
      level: 'warning',
      strict: true,
    })
    expect(messages.map((message) => formatMessage(message, pkg, { color: false }))).toEqual([])

    const paths = (await run('tar', ['-tzf', file], { cwd: scratch() }))
      .trim()
      .replace(/^package\//gm, '')
      .split('\n')
    const entry = [
      ...Object.values(pkg.bin ?? {}),
      ...(pkg.exports?.['.']
        ? ['dist/index.d.ts', 'dist/index.js.map', 'src/index.ts']
        : ['dist/main.js.map']),
    ]
    expect(['README.md', 'LICENSE', ...entry].filter((path) => !paths.includes(path))).toEqual([])
    expect(paths.filter((path) => /\.(test|slow)\./.test(path))).toEqual([])
    // Anything but a peer would be fetched from the registry, where the name may be a stranger's.
    expect(
      Object.keys({ ...pkg.dependencies, ...pkg.optionalDependencies }).filter((each) =>
        each.includes('firesteel'),
      ),
    ).toEqual([])
  },
)

const server = `import { params, router, serve } from 'firesteel'
import { z } from 'zod'

const app = router()
  .get('/hello/:name', ({ params }) => \`Hello, \${params.name.toUpperCase()}\`)
  .get('/double/:n', { params: params(z.object({ n: z.int() })) }, ({ params }) => ({ twice: params.n * 2 }))

const server = await serve(app, { port: Number(process.env.PORT), host: '127.0.0.1' })
console.log(server.url)
`

test.each(['typescript@5.9', 'typescript@7', 'JavaScript'])(
  'firesteel alone runs a small server in %s',
  async (language) => {
    const cwd = scratch()
    const compiler = language.startsWith('typescript') ? [language] : []
    writeFileSync(join(cwd, 'package.json'), '{ "type": "module" }')
    await run(
      'npm',
      ['install', '--no-audit', await tarball('firesteel'), await tarball('@firesteel/headers'), ...compiler],
      { cwd },
    )

    writeFileSync(join(cwd, compiler.length > 0 ? 'server.ts' : 'server.js'), server)
    if (compiler.length > 0) {
      // Without skipLibCheck, so that the packages' own declarations are checked too.
      const tsc = (...args) =>
        attempt(
          'node_modules/.bin/tsc',
          ['--strict', '--module', 'nodenext', '--target', 'es2023', '--types', 'node', ...args],
          { cwd },
        )
      const subpaths = ['middleware', 'openapi', 'testing'].map(
        (name) => `export * as ${name} from 'firesteel/${name}'\n`,
      )
      writeFileSync(join(cwd, 'subpaths.ts'), subpaths.join(''))
      expect(await tsc('server.ts', 'subpaths.ts')).toEqual({ code: 0, output: '' })
      writeFileSync(join(cwd, 'wrong.ts'), server.replace('params.name', 'params.title'))
      expect((await tsc('--noEmit', '--skipLibCheck', 'wrong.ts')).output).toMatch(/wrong\.ts\(5,.*'title'/)
    }
    const { url } = await startServer('node', ['server.js'], { cwd })
    expect(await (await fetch(`${url}/hello/you`)).text()).toBe('Hello, YOU')
    expect(await (await fetch(`${url}/double/21`)).json()).toEqual({ twice: 42 })
    expect((await fetch(`${url}/double/x`)).ok).toBe(false)
  },
)
