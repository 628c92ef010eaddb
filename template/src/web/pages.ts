import { features } from './features.ts'
import type { Page } from './page.ts'

export const pages: Page[] = features.flatMap((feature) => feature.pages ?? [])
