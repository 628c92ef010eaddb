import type { Page, Route } from '@playwright/test'
import { expectAccessible, tabTo } from './support/accessibility.ts'
import { expect, test } from './support/fixtures.ts'

const rows = (page: Page) => page.getByRole('list', { name: 'Tasks' }).getByRole('listitem')

async function store(page: Page, data: object): Promise<{ id: number }> {
  const response = await page.request.post('/api/tasks', { data })
  await expect(response).toBeOK()
  return response.json()
}

test('a task is added, completed, edited and deleted by keyboard, and a second tab follows', async ({
  page,
  context,
}) => {
  const second = await context.newPage()
  await second.goto('/tasks')
  await expect(second.getByText('No tasks yet.')).toBeVisible()
  await page.goto('/tasks')
  await page.bringToFront()

  await tabTo(page.getByLabel('Title'))
  await page.keyboard.type('Buy <b>milk</b>')
  await page.keyboard.press('Enter')
  await expect(rows(second)).toContainText(['Buy <b>milk</b>'])
  await expect(page.getByLabel('Title')).toHaveValue('')

  await tabTo(page.getByRole('checkbox'))
  await page.keyboard.press('Space')
  await expect(second.getByRole('checkbox')).toBeChecked()
  await page.reload()
  await expect(page.getByRole('checkbox')).toBeChecked()

  await tabTo(page.getByRole('button', { name: 'Edit' }))
  await page.keyboard.press('Enter')
  await expect(page.getByRole('dialog').getByLabel('Title')).toBeFocused()
  await page.keyboard.press('ControlOrMeta+a')
  await page.keyboard.type('Buy bread')
  await page.keyboard.press('Enter')
  await expect(rows(second)).toContainText(['Buy bread'])
  await expect(page.getByRole('button', { name: 'Edit Buy bread' })).toBeFocused()

  await tabTo(page.getByRole('button', { name: 'Delete Buy bread' }))
  await page.keyboard.press('Enter')
  await tabTo(page.getByRole('dialog').getByRole('button', { name: 'Delete' }))
  await page.keyboard.press('Enter')
  await expect(page.getByText('No tasks yet.')).toBeVisible()
  await expect(second.getByText('No tasks yet.')).toBeVisible()
})

test("the server's message is shown at its field, and what was typed is kept", async ({
  page,
  expectError,
}) => {
  expectError(/400/)
  await store(page, { title: 'x'.repeat(200), done: true, tags: ['y'.repeat(50)], dueOn: '2030-01-01' })
  await page.goto('/tasks')
  await page.getByLabel('Title').fill('   ')
  await page.getByLabel('Tags').fill('home, urgent')
  await page.getByLabel('Due on').fill('2030-01-31')
  await page.getByRole('button', { name: 'Add task' }).click()
  await expect(page.getByLabel('Title')).toHaveAccessibleDescription('must not be empty')
  await expect(rows(page)).toHaveCount(1)
  await expectAccessible(page)

  await page.getByLabel('Title').fill('Pay the rent')
  await page.getByRole('button', { name: 'Add task' }).click()
  await expect(rows(page).first()).toContainText(/Pay the rent.*home.*urgent.*Due Jan 31, 2030/)
})

test('filters by state, tag and text', async ({ page }) => {
  await store(page, { title: 'Water the plants', tags: ['home'] })
  await store(page, { title: 'Send the invoice', done: true })
  await store(page, { title: 'Plan the release' })
  await page.goto('/tasks')

  await page.getByRole('button', { name: 'Done', exact: true }).click()
  await expect(rows(page)).toHaveText([/invoice/])
  await page.getByRole('button', { name: 'Open', exact: true }).click()
  await expect(rows(page)).toHaveText([/release/, /plants/])
  await page.getByRole('button', { name: 'Filter by home' }).click()
  await expect(rows(page)).toHaveText([/plants/])
  await page.getByLabel('Search tasks').fill('release')
  await expect(page.getByText('No task matches.')).toBeVisible()
  await page.getByRole('button', { name: 'Stop filtering by home' }).click()
  await expect(rows(page)).toHaveText([/release/])
})

test('loads more, and keeps it all through a live change', async ({ page }) => {
  await Promise.all(Array.from({ length: 52 }, (_, index) => store(page, { title: `Task ${index}` })))
  await page.goto('/tasks')
  await expect(rows(page)).toHaveCount(50)
  await page.getByRole('button', { name: 'Load more' }).click()
  await expect(rows(page)).toHaveCount(52)
  await expect(page.getByRole('button', { name: 'Load more' })).toBeHidden()

  await store(page, { title: 'One more' })
  await expect(rows(page)).toHaveCount(53)
})

test('a second window keeps moving under writes that never pause', async ({ page }) => {
  await page.goto('/tasks')
  await expect(page.getByText('No tasks yet.')).toBeVisible()
  let count = 0
  let isWriting = true
  const writers = Array.from({ length: 3 }, async () => {
    while (isWriting) await store(page, { title: `Task ${++count}` })
  })
  for (let round = 0; round < 3; round++) {
    const written = count
    await expect
      .poll(async () => Number(/\d+/.exec(await rows(page).first().innerText())))
      .toBeGreaterThan(written)
  }
  isWriting = false
  await Promise.all(writers)
  const { items } = await (await page.request.get('/api/tasks')).json()
  await expect(rows(page).locator('label')).toHaveText(items.map(({ title }: { title: string }) => title))
})

test('says when it is offline, and catches up', async ({ page, expectError }) => {
  expectError(/ERR_INTERNET_DISCONNECTED/)
  // If the line is back when the client asks why its socket failed, 426 says that it was not refused.
  expectError(/426.*\/api\/live/)
  await store(page, { title: 'Seen before' })
  await page.goto('/tasks')
  await expect(rows(page)).toHaveCount(1)
  await page.context().setOffline(true)
  await expect(page.getByRole('status')).toContainText('Offline')
  await store(page, { title: 'Added meanwhile' })
  await expect(rows(page)).toHaveText([/Seen before/])

  await page.context().setOffline(false)
  await expect(rows(page)).toHaveText([/Added meanwhile/, /Seen before/])
  await expect(page.getByRole('status')).toBeHidden()
})

test('a tick shows at once, outlasts older results, and is undone if it fails', async ({
  page,
  expectError,
}) => {
  expectError(/ERR_FAILED/)
  await store(page, { title: 'Mine' })
  // Results can be held back, so that a write's own reply comes long before them.
  let held: (() => void)[] | undefined
  await page.routeWebSocket('/api/live', (socket) => {
    socket
      .connectToServer()
      .onMessage((frame) => (held ? held.push(() => socket.send(frame)) : socket.send(frame)))
  })
  const writes: Route[] = []
  await page.route('/api/tasks/*', (route) => void writes.push(route))
  await page.goto('/tasks')
  const box = page.getByRole('checkbox', { name: 'Mine' })

  await box.check()
  await expect.poll(() => writes.length).toBe(1)
  await writes.pop()?.abort()
  await expect(box).not.toBeChecked()
  await expect(page.getByRole('alert')).toContainText('could not be reached')

  await box.check()
  held = []
  await store(page, { title: 'Theirs' })
  await expect.poll(() => held?.length && writes.length).toBe(1)
  const older = held.splice(0)
  await Promise.all([page.waitForResponse('/api/tasks/*'), writes.pop()?.continue()])
  for (const deliver of older) deliver()
  await expect(rows(page)).toHaveCount(2)
  expect(await box.isChecked()).toBe(true)

  // Once the server's own result holds the tick, what others do to the task shows again.
  for (const deliver of held) deliver()
  held = undefined
  const { items } = await (await page.request.get('/api/tasks')).json()
  await page.request.patch(`/api/tasks/${items[1].id}`, { data: { done: false } })
  await expect(box).not.toBeChecked()
})

test('of two quick clicks the last counts, and the first never shows again', async ({ page }) => {
  const { id } = await store(page, { title: 'Undecided' })
  const writes: Route[] = []
  await page.route('/api/tasks/*', (route) => void writes.push(route))
  await page.goto('/tasks')
  const box = page.getByRole('checkbox', { name: 'Undecided' })
  await box.check()
  await box.uncheck()

  for (const version of [2, 3]) {
    await expect.poll(() => writes.length).toBe(1)
    await Promise.all([page.waitForResponse('/api/tasks/*'), writes.pop()?.continue()])
    // The list that has the new task holds the write too.
    await store(page, { title: `After ${version}` })
    await expect(rows(page)).toHaveCount(version)
    expect(await box.isChecked()).toBe(false)
  }
  expect(await (await page.request.get(`/api/tasks/${id}`)).json()).toMatchObject({ done: false, version: 3 })
})

test('an edit does not silently replace a change made elsewhere', async ({ page, expectError }) => {
  expectError(/412/)
  const { id } = await store(page, { title: 'Original' })
  await page.goto('/tasks')
  await page.getByRole('button', { name: 'Edit Original' }).click()
  const dialog = page.getByRole('dialog')
  await dialog.getByLabel('Title').fill('Mine')
  await expect(await page.request.patch(`/api/tasks/${id}`, { data: { title: 'Theirs' } })).toBeOK()

  await dialog.getByRole('button', { name: 'Save' }).click()
  await expect(dialog.getByRole('alert')).toContainText(/changed somewhere else.*“Theirs”/)
  await expect(dialog.getByLabel('Title')).toHaveValue('Mine')
  await expectAccessible(page)

  await dialog.getByRole('button', { name: 'Save' }).click()
  await expect(rows(page)).toHaveText([/Mine/])
})

test('with no socket it makes plain calls, and one that fails can be tried again', async ({
  page,
  expectError,
}) => {
  expectError(/ERR_FAILED/)
  await store(page, { title: 'Still here' })
  await page.routeWebSocket('/api/live', (socket) => socket.onMessage(() => socket.close({ code: 4404 })))
  await page.route('/api/tasks', (route) => route.abort())
  await page.goto('/tasks')
  await expect(page.getByRole('alert')).toBeVisible()

  await page.unroute('/api/tasks')
  await page.getByRole('button', { name: 'Try again' }).click()
  await expect(rows(page)).toHaveText([/Still here/])
  await page.getByLabel('Title').fill('Added')
  await page.getByRole('button', { name: 'Add task' }).click()
  await expect(rows(page)).toHaveText([/Added/, /Still here/])
})
