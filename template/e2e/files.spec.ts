import { createHash, randomBytes } from 'node:crypto'
import { readFile, writeFile } from 'node:fs/promises'
import type { Page } from '@playwright/test'
import { expectAccessible, tabTo } from './support/accessibility.ts'
import { expect, test } from './support/fixtures.ts'

const stored = (page: Page) => page.getByRole('list', { name: 'Files' }).getByRole('listitem')
const uploads = (page: Page) => page.getByRole('list', { name: 'Uploads' }).getByRole('listitem')
const file = (name: string, content: string | Buffer, mimeType = 'application/octet-stream') => ({
  name,
  mimeType,
  buffer: Buffer.from(content),
})

async function pick(page: Page, ...files: ReturnType<typeof file>[]) {
  const chooser = page.waitForEvent('filechooser')
  await tabTo(page.getByRole('button', { name: 'Choose files' }))
  await page.keyboard.press('Enter')
  await (await chooser).setFiles(files)
}

test('several files go up, come down the same, and can be deleted', async ({ page }) => {
  const bytes = randomBytes(1024 * 1024)
  await page.goto('/files')
  await expect(page.getByText('No files yet.')).toBeVisible()
  const picture = await page.screenshot({ clip: { x: 0, y: 0, width: 40, height: 30 } })
  await page.getByLabel('Description').fill('From the trip')
  await pick(
    page,
    file('отчёт 日本.bin', bytes),
    file('picture.png', picture),
    file('a.txt', 'a'),
    file('empty', ''),
  )

  await expect(stored(page)).toHaveText(Array(4).fill(/From the trip/))
  await expect(page.getByAltText('Preview of picture.png')).toHaveJSProperty('naturalWidth', 40)
  await expect(page.getByText(/^1\sMiB of .+ used/)).toBeVisible()
  await expectAccessible(page)

  const started = page.waitForEvent('download')
  await page.getByRole('link', { name: 'Download отчёт 日本.bin' }).click()
  const download = await started
  expect(download.suggestedFilename()).toBe('отчёт 日本.bin')
  expect(bytes.equals(await readFile(await download.path()))).toBe(true)

  await page.getByRole('button', { name: 'Delete отчёт 日本.bin' }).click()
  await page.getByRole('dialog').getByRole('button', { name: 'Delete' }).click()
  await expect(stored(page)).toHaveCount(3)
  await expect(page.getByText('отчёт')).toBeHidden()
})

test('takes dropped and pasted files', async ({ page }) => {
  await page.goto('/files')
  await page.getByText('or drop or paste them here').evaluate((zone) => {
    const holding = (name: string) => {
      const transfer = new DataTransfer()
      transfer.items.add(new File([name], name))
      return transfer
    }
    zone.dispatchEvent(new DragEvent('drop', { bubbles: true, dataTransfer: holding('dropped.txt') }))
    // Firefox ignores the data that a ClipboardEvent is made with.
    const paste = new Event('paste', { bubbles: true })
    zone.dispatchEvent(Object.assign(paste, { clipboardData: holding('pasted.txt') }))
  })
  await expect(stored(page).filter({ hasText: /dropped\.txt|pasted\.txt/ })).toHaveCount(2)
})

test('an upload shows progress, outlives a change of page, and can be cancelled and retried', async ({
  page,
  context,
}) => {
  await page.goto('/files')
  await expect(page.getByText('No files yet.')).toBeVisible()
  const devTools = await context.newCDPSession(page)
  const limitUpload = (uploadThroughput: number) =>
    devTools.send('Network.emulateNetworkConditions', {
      offline: false,
      latency: 0,
      downloadThroughput: -1,
      uploadThroughput,
    })
  await devTools.send('Network.enable')
  await limitUpload(40_000)

  await pick(page, file('slow.bin', randomBytes(3_000_000)))
  const bar = page.getByRole('progressbar', { name: 'Uploading slow.bin' })
  await expect.poll(async () => Number(await bar.getAttribute('value'))).toBeGreaterThan(0)
  await page.getByRole('banner').getByRole('link').first().click()
  await page.goBack()
  await page.getByRole('button', { name: 'Cancel slow.bin' }).click()
  await expect(uploads(page)).toHaveText([/Cancelled/])

  await limitUpload(-1)
  await page.getByRole('button', { name: 'Retry slow.bin' }).click()
  await expect(stored(page)).toHaveText([/slow\.bin/])
  await expect(uploads(page)).toHaveCount(0)
})

test('a large file pauses, outlasts a lost line and a reload, and arrives whole', async ({
  page,
  context,
  expectError,
}, testInfo) => {
  expectError(/ERR_INTERNET_DISCONNECTED|409|502|WebSocket/)
  // If the line is back when the client asks why its socket failed, 426 says that it was not refused.
  expectError(/426.*\/api\/live/)
  const [path, bytes] = [testInfo.outputPath('large.bin'), randomBytes(12_000_000)]
  await writeFile(path, bytes)
  const devTools = await context.newCDPSession(page)
  const setLine = (uploadThroughput: number, offline = false) =>
    devTools.send('Network.emulateNetworkConditions', {
      offline,
      latency: 0,
      downloadThroughput: -1,
      uploadThroughput,
    })
  const offsets: number[] = []
  page.on(
    'request',
    (request) => request.method() === 'PATCH' && offsets.push(Number(request.headers()['upload-offset'])),
  )
  await page.goto('/files')
  await devTools.send('Network.enable')
  await setLine(500_000)

  await page.locator('[type=file]').setInputFiles(path)
  await expect(uploads(page)).toHaveText([/s left/])
  await page.getByRole('button', { name: 'Pause large.bin' }).click()
  await expect(uploads(page)).toHaveText([/Paused/])
  await setLine(500_000, true)
  await page.getByRole('button', { name: 'Resume large.bin' }).click()
  await expect(uploads(page)).toHaveText([/Reconnecting/])
  await setLine(500_000)
  await expect(uploads(page)).toHaveText([/s left/])

  page.on('dialog', (dialog) => dialog.accept())
  await page.reload()
  await setLine(-1)
  // As a proxy answers during a deploy.
  await page.route('/api/files/uploads/*', (route) => route.fulfill({ status: 502 }), { times: 1 })
  await page.locator('.drop-zone [type=file]').setInputFiles(path)
  await expect(stored(page)).toHaveText([/large\.bin/])
  expect(offsets.at(-1)).toBeGreaterThan(0)
  const { items } = await (await page.request.get('/api/files')).json()
  expect(items).toMatchObject([{ sha256: createHash('sha256').update(bytes).digest('hex') }])
})

test('unfinished uploads are listed after a reload, to resume or cancel', async ({
  page,
  expectError,
}, testInfo) => {
  expectError(/403/)
  const [kept, dropped] = [testInfo.outputPath('kept.bin'), testInfo.outputPath('dropped.bin')]
  for (const path of [kept, dropped]) await writeFile(path, randomBytes(9_000_000))
  await page.goto('/files')
  await page.route('/api/files/uploads/*', (route) =>
    route.fulfill({ status: 403, contentType: 'text/plain' }),
  )
  await page.locator('[type=file]').setInputFiles([kept, dropped])
  await expect(uploads(page)).toHaveText([/stopped/, /stopped/])
  await page.unrouteAll()
  // As in another browser, which knows nothing of them.
  await page.evaluate(() => localStorage.clear())
  await page.reload()
  await expect(uploads(page)).toHaveText([/Unfinished/, /Unfinished/])
  await expectAccessible(page)

  async function resumeWith(path: string) {
    const chooser = page.waitForEvent('filechooser')
    await page.getByRole('button', { name: 'Resume kept.bin' }).click()
    await (await chooser).setFiles(path)
  }
  await resumeWith(dropped)
  await expect(page.getByRole('alert')).toContainText('another file')
  // When a test drives it, Firefox opens an input's chooser only once.
  await page.reload()
  await resumeWith(kept)
  await expect(stored(page)).toHaveText([/kept\.bin/])
  await page.getByRole('button', { name: 'Cancel dropped.bin' }).click()
  await expect(uploads(page)).toHaveCount(0)
  await expect(page.getByText(/^8\.6\sMiB of .+ used/)).toBeVisible()
})

test('an upload refused for want of a sign-in is kept, to retry after one', async ({
  page,
  context,
  account,
  expectError,
}) => {
  expectError(/401/)
  await page.goto('/files')
  await expect(page.getByText('No files yet.')).toBeVisible()
  await context.clearCookies()
  await pick(page, file('late.bin', Buffer.alloc(4_000_000)))

  await page.getByLabel('Email').fill(account.email)
  await page.getByLabel('Password').fill(account.password)
  await page.getByRole('button', { name: 'Sign in' }).click()
  await page.getByRole('button', { name: 'Retry late.bin' }).click()
  await expect(stored(page)).toHaveText([/late\.bin/])
})

test('uploaded HTML and SVG never run', async ({ page }) => {
  const script = '<script>localStorage.ran = true</script>'
  await page.goto('/files')
  await pick(
    page,
    file('page.html', `<!doctype html>${script}`, 'text/html'),
    file('drawing.svg', `<svg xmlns="http://www.w3.org/2000/svg">${script}</svg>`, 'image/svg+xml'),
    file('disguised.png', `<!doctype html>${script}`, 'image/png'),
  )
  await expect(stored(page)).toHaveCount(3)

  const { items } = await (await page.request.get('/api/files')).json()
  for (const { id, name } of items) {
    const started = page.waitForEvent('download')
    await page.evaluate((address) => location.assign(address), `/api/files/${id}/content`)
    expect((await started).suggestedFilename()).toBe(name)
  }
  expect(await page.evaluate(() => localStorage.ran)).toBeUndefined()
})

test.describe('with no JavaScript', () => {
  test.use({ javaScriptEnabled: false })

  test('a plain form signs in and uploads', async ({ page, context, account }) => {
    await context.clearCookies()
    await page.goto('/files')
    await page.getByRole('link', { name: 'Upload files without JavaScript' }).click()
    await page.getByLabel('Email').fill(account.email)
    await page.getByLabel('Password').fill(account.password)
    await page.getByRole('button', { name: 'Sign in' }).click()

    await page.getByLabel('Files to upload').setInputFiles(file('<plain>.txt', 'Sent by a form'))
    await page.getByLabel('Description').fill('No script')
    await page.getByRole('button', { name: 'Upload', exact: true }).click()
    await expect(page.getByRole('listitem')).toHaveText([/plain.*No script/s])

    const started = page.waitForEvent('download')
    await page.getByRole('listitem').getByRole('link').click()
    expect(await readFile(await (await started).path(), 'utf8')).toBe('Sent by a form')
  })
})
