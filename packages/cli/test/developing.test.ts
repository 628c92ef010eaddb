import { once } from 'node:events'
import { readdirSync, readlinkSync, renameSync } from 'node:fs'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { WebSocket } from 'ws'
import { FixtureApp } from './fixture-app.ts'

const app = new FixtureApp()
let dev: Awaited<ReturnType<FixtureApp['dev']>>

beforeAll(async () => {
  app.write('.env', 'GREETING=Hidden greeting\n')
  dev = await app.dev()
})
afterAll(() => app.remove())

const versionFile = (version: string) => `export const version = '${version}'\n`
const reloads = () => dev.run.output.match(/Reloaded the server/g)?.length ?? 0
const socketUrl = (path: string) => dev.url.replace('http', 'ws') + path

async function release(version: string) {
  app.write('src/version.ts', `${versionFile(version)}console.log('Release ${version}.')`)
  await expect.poll(() => dev.text('/api/version')).toBe(version)
  await dev.run.printed(new RegExp(`Release ${version}\\..*Reloaded`, 's'))
}

describe('one port', () => {
  test('serves the API, the page, its modules and public files', async () => {
    expect(await dev.text('/api/version')).toBe('one')
    const page = await fetch(`${dev.url}/some/page`, { headers: { accept: 'text/html' } })
    expect(await page.text()).toContain('/@vite/client')
    expect(await dev.text('/main.ts')).toContain('First page')
    expect(await dev.text('/robots.txt')).toBe('User-agent: *\n')
  })

  test("serves the app's sockets beside hot reload, and closes only the app's on a reload", async () => {
    const hot = new WebSocket(socketUrl('/'), 'vite-hmr')
    const own = new WebSocket(socketUrl('/api/socket'))
    const [[greeting]] = await Promise.all([once(hot, 'message'), once(own, 'open')])
    expect(JSON.parse(greeting)).toEqual({ type: 'connected' })
    own.send('Which version?')
    expect(String((await once(own, 'message'))[0])).toBe('one')
    const [[code]] = await Promise.all([once(own, 'close'), release('two')])
    expect([code, hot.readyState]).toEqual([1001, WebSocket.OPEN])
    hot.close()
  })

  test('gives away no server source, setting or data', async () => {
    await dev.text('/show.ts')
    const shared = await fetch(`${dev.url}/@fs${app.path('src/features/notes/schema.ts')}`)
    expect(await shared.text()).toContain('NewNote')
    app.write('data/upload.txt', 'Hidden upload')
    const files = ['.env', 'data/app.db', 'data/upload.txt', 'src/config.ts', 'src/version.ts']
    for (const file of files) {
      for (const query of ['', '?raw', '?import&raw']) {
        const response = await fetch(`${dev.url}/@fs${app.path(file)}${query}`)
        expect([403, 404], file + query).toContain(response.status)
        expect(await response.text()).not.toMatch(/Hidden|SQLite format|loadConfig|const version/)
      }
    }
  })
})

describe('a save', () => {
  test('refuses no request and loses no write', async () => {
    const statuses: number[] = []
    let isSaving = true
    const writers = Array.from({ length: 4 }, async () => {
      while (isSaving && statuses.length < 5000) {
        const headers = { 'content-type': 'application/json' }
        const response = await fetch(`${dev.url}/api/notes`, {
          method: 'POST',
          headers,
          body: '{"text":"a"}',
        })
        statuses.push(response.status)
        await response.text()
      }
    })
    for (const version of ['a', 'b', 'c', 'd', 'e']) await release(version)
    isSaving = false
    await Promise.all(writers)
    expect(new Set(statuses)).toEqual(new Set([200]))
    expect(JSON.parse(await dev.text('/api/notes'))).toHaveLength(statuses.length)
  })

  // Only Linux lists a process's open files in /proc.
  test.runIf(process.platform === 'linux')(
    'leaks no database handle, even when the launch fails',
    async () => {
      const handles = () => {
        const folder = `/proc/${dev.run.child.pid}/fd`
        const target = (name: string) => {
          try {
            return readlinkSync(`${folder}/${name}`)
          } catch {
            return 'closed meanwhile'
          }
        }
        return readdirSync(folder).filter((name) => target(name).endsWith('app.db')).length
      }
      await dev.text('/api/notes')
      const before = handles()
      expect(before).toBeGreaterThan(0)
      app.edit('src/main.ts', 'const server', 'throw new Error("Halt")\nconst server')
      await expect.poll(() => dev.text('/api/version')).toContain('src/main.ts:12:7: Halt')
      expect(handles()).toBe(0)
      app.edit('src/main.ts', /throw .*\n/, '')
      for (const version of ['f', 'g', 'h']) await release(version)
      await dev.text('/api/notes')
      expect(handles()).toBe(before)
    },
  )

  test('is seen when an editor renames a new file over the old, again and again', async () => {
    for (const version of ['i', 'j']) {
      app.write('src/version.ts.tmp', versionFile(version))
      renameSync(app.path('src/version.ts.tmp'), app.path('src/version.ts'))
      await expect.poll(() => dev.text('/api/version')).toBe(version)
    }
  })

  test('of .env is picked up', async () => {
    app.write('.env', 'GREETING=Good day\r\n')
    await expect.poll(() => dev.text('/api/greeting')).toBe('Good day')
  })

  test('of a new migration applies it', async () => {
    const migration = `{ name: 'add-stars', up: (db) => db.schema.alterTable('notes').addColumn('stars', 'integer').execute() }`
    app.edit('src/db/migrations.ts', '[createNotes]', `[createNotes, ${migration}]`)
    await expect.poll(() => dev.text('/api/notes')).toContain('"stars":null')
  })

  test('in the data folder or of a page does not reload the server', async () => {
    await release('k')
    const before = reloads()
    app.write('data/uploads/script.ts', 'export {}')
    app.edit('src/web/main.ts', 'First page', 'Second page')
    await expect.poll(() => dev.text('/main.ts')).toContain('Second page')
    expect(await dev.text('/api/version')).toBe('k')
    expect(reloads()).toBe(before)
  })

  test('runs again an unchanged file that opened something as it was imported', async () => {
    const source = `import { closeOnReload } from 'firesteel'\nexport const clock = { state: 'open' }\ncloseOnReload(() => { clock.state = 'closed' })`
    app.write('src/clock.ts', source)
    app.edit('src/app.ts', ".nest('/api/notes'", ".get('/api/clock', () => clock.state)\n.nest('/api/notes'")
    app.write('src/app.ts', `import { clock } from './clock.ts'\n${app.read('src/app.ts')}`)
    await expect.poll(() => dev.text('/api/clock')).toBe('open')
    await release('l')
    expect(await dev.text('/api/clock')).toBe('open')
  })
})

describe('a mistake', () => {
  test('in syntax is shown with its file and line, and the next save recovers', async () => {
    app.write('src/version.ts', "// <b>Broken</b>\nexport const version = = 'm'\n")
    await dev.run.printed(/src\/version\.ts:2:24: Unexpected token/)
    const page = await fetch(dev.url, { headers: { accept: 'text/html' } })
    expect(page.status).toBe(500)
    expect(await page.text()).toMatch(/src\/version\.ts:2:24.*&lt;b&gt;Broken/s)
    expect(JSON.parse(await dev.text('/api/version'))).toMatchObject({ error_code: 'LAUNCH_FAILED' })
    await release('m')
  })

  test('that the launch checks find is shown', async () => {
    const good = app.read('src/app.ts')
    app.edit('src/app.ts', '.state(Db, db)', '')
    await expect.poll(() => dev.text('/api/version')).toContain('GET /api/notes needs state')
    app.write('src/app.ts', good)
    await release('n')
  })

  test('of importing a file that is not there yet ends when it is made, in a new folder', async () => {
    app.write('src/version.ts', "\nexport { version } from './new/deep/version.ts'\n")
    await expect.poll(() => dev.text('/api/version')).toContain('src/version.ts:2:')
    app.write('src/new/deep/version.ts', versionFile('o'))
    await expect.poll(() => dev.text('/api/version')).toBe('o')
    app.write('src/new/deep/version.ts', versionFile('p'))
    await expect.poll(() => dev.text('/api/version')).toBe('p')
  })

  test('that nothing catches does not end the server', async () => {
    app.write('src/version.ts', `${versionFile('q')}setTimeout(() => { throw new Error('Stray') })`)
    await dev.run.printed(/Nothing caught this error: Error: Stray/)
    await release('r')
    expect(dev.run.child.exitCode).toBeNull()
  })
})

test('a signal runs the stop hooks and frees the port', async () => {
  const stops = () => dev.run.output.match(/Stopped/g)?.length ?? 0
  await release('last')
  const before = stops()
  expect(await dev.run.stop()).toBe(0)
  expect(stops()).toBe(before + 1)
  await expect(fetch(dev.url)).rejects.toThrow('fetch failed')
})
