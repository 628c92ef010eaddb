import { spawnSync } from 'node:child_process'
import { inspect } from 'node:util'
import {
  errorPage,
  errors,
  extractor,
  HttpError,
  LaunchError,
  launch,
  router,
  ValidationError,
} from 'firesteel'
import { expect, test } from 'vitest'
import { z } from 'zod'
import { start } from '../../test/serve.ts'

test("errors.validation.wrap shows a validator's issues, and no other error's message", () => {
  const { error } = z.object({ tags: z.array(z.string('is no text')) }).safeParse({ tags: [1] })
  expect(errors.validation.wrap(error)).toMatchObject({
    status: 400,
    cause: error,
    issues: [{ path: 'tags.0', message: 'is no text' }],
  })
  for (const cause of [new Error('/etc/secret'), null, { issues: [7] }])
    expect(errors.validation.wrap(cause).message).toBe('The value is not valid')
  expect(errors.validation.wrap(error, { path: 'due', message: 'is no date' }).message).toBe(
    'due: is no date',
  )
})

class OutOfStock extends HttpError {}
class OutOfFlint extends OutOfStock {}

test.each([
  [[], [false, false, false]],
  [[400], [true, false, false]],
  [[OutOfStock], [false, true, false]],
  [[ValidationError], [false, false, true]],
  [[HttpError], [true, true, true]],
])('a launch check sees which errors have a catcher: %#', async (selectors, seen) => {
  const checks = []
  const check = ({ catches }) => void checks.push([400, OutOfFlint, ValidationError].map(catches))
  const inner = router().get('/', { need: extractor({}, () => 1, { check }) }, () => '')
  const app = router()
    .nest('/a', inner)
    .nest(
      '/b',
      router().catch(() => ''),
    )
  for (const selector of selectors) app.catch(selector, () => '')
  await (await launch(app)).close()
  expect(checks).toEqual([seen])
})

test('a LaunchError that ends the process prints its message alone, unless the app handles it', () => {
  const run = (before) => {
    const program = `import { router, serve } from 'firesteel'
      ${before}
      await serve(router().get('/', () => 1).get('/', () => 2))`
    const options = { cwd: new URL('.', import.meta.url), encoding: 'utf8' }
    const { status, stderr } = spawnSync(process.execPath, ['--input-type=module', '-e', program], options)
    return [status, stderr]
  }
  expect(run('')).toEqual([1, expect.stringMatching(/^The app cannot start:\n {2}- GET \/ collides .*\n$/)])
  expect(run(`process.on('uncaughtException', () => process.exit(7))`)).toEqual([7, ''])
  expect(
    run(`await serve(router().get('/', () => 1).get('/', () => 2)).catch(() => null.other)`)[1],
  ).toContain('    at ')
  expect(inspect(new LaunchError(['One']))).toBe('The app cannot start:\n  - One')
})

test('development names the place where a handler threw, and production does not', async () => {
  const app = router()
    .catch(errorPage())
    .get('/', () => JSON.parse('\n    at fake (/elsewhere.ts:1:1)'))
  const place = /packages\/core\/src\/errors\/explaining-errors\.test\.ts:\d+:\d+/
  const developing = await start(app, { profile: 'development' })
  expect((await developing.json('/')).metadata.place).toMatch(place)
  expect(await developing.text('/', { headers: { accept: 'text/html' } })).toMatch(
    RegExp(`<code>${place.source}</code>`),
  )
  expect(await (await start(app, { profile: 'production' })).text('/')).not.toContain('explaining-errors')
})
