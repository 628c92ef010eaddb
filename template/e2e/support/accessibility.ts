import { AxeBuilder } from '@axe-core/playwright'
import { expect, type Locator, type Page } from '@playwright/test'

/** Checks the page as it stands with axe: light at desktop width, then dark at 360 px, where it must fit. */
export async function expectAccessible(page: Page): Promise<void> {
  const size = page.viewportSize()
  await expectNoViolation(page, 'light')
  await page.setViewportSize({ width: 360, height: 740 })
  await expectNoViolation(page, 'dark')
  const overflow = await page.locator('html').evaluate((html) => html.scrollWidth - html.clientWidth)
  expect(overflow, 'pixels of sideways scrolling').toBe(0)
  await page.emulateMedia({ colorScheme: null })
  if (size) await page.setViewportSize(size)
}

async function expectNoViolation(page: Page, colorScheme: 'light' | 'dark'): Promise<void> {
  await page.emulateMedia({ colorScheme })
  // This mode runs in the page itself. The other opens a tab for each check, to cover frames from other sites.
  const { violations } = await new AxeBuilder({ page }).setLegacyMode().analyze()
  const found = violations.flatMap(({ id, nodes }) => nodes.map((node) => `${id}: ${node.html}`))
  expect(found, `accessibility violations in the ${colorScheme} scheme`).toEqual([])
}

/** Presses Tab until `target` has the focus, and checks that this can be seen. */
export async function tabTo(target: Locator): Promise<void> {
  await expect(target).toBeVisible()
  for (let presses = 0; presses < 50; presses++) {
    if (await target.evaluate((element) => element === document.activeElement)) break
    await target.page().keyboard.press('Tab')
  }
  await expect(target).toBeFocused()
  await expect(target).not.toHaveCSS('outline-style', 'none')
}
