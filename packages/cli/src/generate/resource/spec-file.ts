import { type Field, lines } from './field.ts'
import type { Resource } from './resource.ts'

const control = (form: string, { label }: Field): string => `${form}.getByLabel('${label}', { exact: true })`

/** A sample as a person would type it. */
const typed = ({ type, samples }: Field, at: 0 | 1): string =>
  String(samples[at]).slice(0, type === 'datetime' ? 16 : undefined)

function fill(form: string, field: Field, at: 0 | 1): string {
  const action =
    field.type !== 'boolean' ? `fill('${typed(field, at)}')` : field.samples[at] ? 'check()' : 'uncheck()'
  return `  await ${control(form, field)}.${action}`
}

function check(field: Field, at: 0 | 1): string {
  const checked = field.samples[at] ? 'toBeChecked()' : 'not.toBeChecked()'
  return `  await expect(${control('dialog', field)}).${field.type === 'boolean' ? checked : `toHaveValue('${typed(field, at)}')`}`
}

export const specFile = ({
  one,
  many,
  fields,
  title,
}: Resource): string => `import { expectAccessible } from './support/accessibility.ts'
import { expect, test } from './support/fixtures.ts'

test('adds, edits and deletes ${one.withArticle}', async ({ page }) => {
  const form = page.getByRole('form', { name: 'New ${one.text}' })
  const row = page.getByRole('list', { name: '${many.label}' }).getByRole('listitem')
  const dialog = page.getByRole('dialog')

  await page.goto('/')
  await page.getByRole('navigation', { name: 'Main' }).getByRole('link', { name: '${many.label}', exact: true }).click()
  await expect(page.getByText('No ${many.text} yet')).toBeVisible()

${lines(fields, (field) => fill('form', field, 0))}
  await form.getByRole('button', { name: 'Add ${one.text}' }).click()
  await expect(row).toContainText('${title ? typed(title, 0) : one.label}')
  await expectAccessible(page)

  await row.getByRole('button', { name: /^Edit/ }).click()
${lines(fields, (field) => check(field, 0))}
${lines(fields, (field) => fill('dialog', field, 1))}
  await dialog.getByRole('button', { name: 'Save' }).click()
  await expect(dialog).toBeHidden()

  await page.reload()
  await row.getByRole('button', { name: /^Edit/ }).click()
${lines(fields, (field) => check(field, 1))}
  await dialog.getByRole('button', { name: 'Cancel' }).click()

  await row.getByRole('button', { name: /^Delete/ }).click()
  await dialog.getByRole('button', { name: 'Delete' }).click()
  await expect(page.getByText('No ${many.text} yet')).toBeVisible()
})
`
