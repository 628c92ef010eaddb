import { gzipSync } from 'node:zlib'
import { expect, test } from 'vitest'
import { bundleClient } from './bundle.ts'

test('the whole HTTP part adds at most 4 KB gzipped to a page', async () => {
  const code = await bundleClient('createClient', 'fieldErrors', 'ApiError')
  expect(code).toContain('XMLHttpRequest')
  expect(code).not.toContain('WebSocket')
  expect(gzipSync(code).length).toBeLessThanOrEqual(4000)
})
