// Copied into an app behind a proxy that caps a request at CAP bytes, as e2e/capped-upload.spec.ts.
import { createHash, randomBytes } from 'node:crypto'
import { writeFile } from 'node:fs/promises'
import { expect, test } from './support/fixtures.ts'

test('a file over the cap arrives whole', async ({ page, expectError }, testInfo) => {
  const cap = Number(process.env.CAP)
  // Under the commonest cap, no piece is refused.
  if (cap < 100_000_000) expectError(/413/)
  const [path, bytes] = [testInfo.outputPath('large.bin'), randomBytes(cap + 10_000_000)]
  await writeFile(path, bytes)
  await page.goto('/files')
  await page.locator('[type=file]').setInputFiles(path)
  await expect(page.getByRole('list', { name: 'Files' })).toContainText('large.bin', { timeout: 60_000 })
  const { items } = await (await page.request.get('/api/files')).json()
  expect(items).toMatchObject([{ sha256: createHash('sha256').update(bytes).digest('hex') }])
})
