import type { Words } from './words.ts'

/** What gives a feature its route, its link and its card at home: a feature's pages, or in an older app one page. */
export function pageFile(name: Words, description: string, path: string, isFeature: boolean): string {
  const page = `{
  path: '${path}',
  title: '${name.label}',
  description: '${description}',
  editFirst: 'src/features/${name.kebab}/routes.ts',
  component: lazy(() => import('./view.tsx')),
}`
  return `import { lazy } from 'react'
import type { ${isFeature ? 'WebFeature' : 'Page'} } from '../../web/page.ts'

export const ${name.camel}${isFeature ? `Pages: WebFeature = { pages: [${page}] }` : `Page: Page = ${page}`}
`
}
