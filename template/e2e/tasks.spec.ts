import type { Page } from '@playwright/test'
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

test('a hidden tab lets go of its stream, and catches up when it is shown', async ({ page }) => {
  // A browser under test never hides a tab by itself.
  const setHidden = (value: boolean) =>
    page.evaluate((value) => {
      Object.defineProperty(document, 'hidden', { value, configurable: true })
      document.dispatchEvent(new Event('visibilitychange'))
    }, value)
  await page.goto('/tasks')
  await expect(page.getByText('No tasks yet.')).toBeVisible()
  await store(page, { title: 'Seen live' })
  await expect(rows(page)).toHaveCount(1)

  const closed = page.waitForEvent('requestfailed', (request) => request.url().endsWith('/events'))
  await setHidden(true)
  await closed
  await store(page, { title: 'Added meanwhile' })
  await setHidden(false)
  await expect(rows(page)).toHaveText([/Added meanwhile/, /Seen live/])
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

test('a list that fails to load can be tried again', async ({ page, expectError }) => {
  expectError(/ERR_FAILED/)
  await store(page, { title: 'Still here' })
  await page.route(/\/api\/tasks(\/events)?(\?|$)/, (route) => route.abort())
  await page.goto('/tasks')
  await expect(page.getByRole('alert')).toBeVisible()

  // The event stream stays cut off, or its return would reload the list unasked.
  await page.route(/\/api\/tasks(\?|$)/, (route) => route.continue())
  await page.getByRole('button', { name: 'Try again' }).click()
  await expect(rows(page)).toHaveText([/Still here/])
})
