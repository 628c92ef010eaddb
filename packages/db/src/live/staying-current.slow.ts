import fc from 'fast-check'
import { expect, test } from 'vitest'
import { buildApp } from '../../test/child-app.ts'
import { describeEngines, postgresServer } from '../../test/engines.ts'
import { liveMigrations, USERS, write, writes } from '../../test/live-app.ts'
import { addUser } from '../../test/schema.ts'
import { watcher } from '../../test/watcher.ts'
import { migrate } from '../index.ts'

const seed = Number(process.env.SEED ?? 1)
const rounds = Number(process.env.RUNS ?? 25)
const urls = ['/notes', '/remarks', '/titles', '/notes/3', '/remarked', '/owners']

const number = fc.nat(999)
const step = fc.record({
  kind: fc.constantFrom(...Object.keys(writes)),
  a: number,
  b: number,
  via: fc.nat(2),
})
const round = fc.record({
  steps: fc.array(step, { minLength: 2, maxLength: 10 }),
  mishap: fc.constantFrom('none', 'none', 'drop', 'kill', 'outage'),
  target: number,
})

describeEngines('live data under random writes, drops and kills', (engine) => {
  test(`leaves every watcher with what a fresh GET gives (seed ${seed})`, async () => {
    const address = await engine.create()
    // This handle stands for another program: it has no bus, so only a poll finds its writes.
    const outsider = await engine.open({ url: address })
    await migrate(outsider, liveMigrations)
    for (let id = 1; id <= USERS; id++) await addUser(outsider, `user${id}`)
    const launch = await buildApp('./live-server.ts')
    const instances = await Promise.all(
      Array.from({ length: engine.name === 'sqlite' ? 1 : 2 }, () => launch(address)),
    )
    const pages = Array.from({ length: USERS * 2 }, (_, at) => ({
      user: `user${(at >> 1) + 1}`,
      home: at % instances.length,
      line: undefined,
    }))
    const seen = new Set()

    async function connect() {
      for (const page of pages) page.line ??= await watcher(instances[page.home].url, page.user, urls)
    }
    function drop(page) {
      page.line.ws.terminate()
      page.line = undefined
    }
    const mishaps = {
      none() {},
      drop: (target) => drop(pages[target % pages.length]),
      async kill(target) {
        const at = target % instances.length
        await instances[at].kill()
        for (const page of pages) if (page.home === at) drop(page)
        instances[at] = await launch(address)
      },
      // Notifications are lost with the connections.
      outage: async () => engine.name === 'postgres' && (await postgresServer()).dropConnections(),
    }
    const plain = ({ status, body }) => (status === 200 ? body : status)
    async function fresh({ user }, url) {
      const response = await fetch(instances[0].url + url, { headers: { 'x-user': user } })
      return plain({ status: response.status, body: await response.json() })
    }

    await connect()
    for (const { steps, mishap, target } of fc.sample(round, { seed, numRuns: rounds })) {
      const writing = Promise.allSettled(
        steps.map(({ kind, a, b, via }) =>
          instances[via]
            ? fetch(`${instances[via].url}/${kind}/${a}/${b}`, { method: 'POST' })
            : write(outsider, kind, a, b),
        ),
      )
      await mishaps[mishap](target)
      await Promise.all([connect(), writing])
      for (const page of pages) {
        for (const url of urls) {
          const differs = async () => {
            const [expected, shown] = [await fresh(page, url), plain(page.line.last(url))]
            seen.add(typeof expected === 'number' ? expected : 200)
            return expected === 503 || JSON.stringify(expected) !== JSON.stringify(shown)
              ? { url, expected, shown }
              : undefined
          }
          await expect.poll(differs, { timeout: 20_000, interval: 50 }).toBeUndefined()
        }
        expect(JSON.stringify(page.line.frames)).not.toContain('rolled back')
      }
    }
    expect([...seen]).toEqual(expect.arrayContaining([200, 401, 404]))
  })
})
