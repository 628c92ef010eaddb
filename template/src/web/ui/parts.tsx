import { type ComponentType, createContext, Suspense, use } from 'react'
import type { WebFeature } from '../page.ts'

/** The app's features are handed down, so that none of them has to import the list. */
export const Features = createContext<WebFeature[]>([])

/** What all the features add in one place, as in `useParts((feature) => feature.accountParts)`. */
export function useParts<Part>(partsOf: (feature: WebFeature) => Part[] | undefined): Part[] {
  return use(Features).flatMap((feature) => partsOf(feature) ?? [])
}

/** Draws each component of a fixed list, as its code arrives. */
export function Parts<Props extends object>({ list, props }: { list: ComponentType<Props>[]; props: Props }) {
  return [...list.entries()].map(([place, Part]) => (
    <Suspense key={place}>
      <Part {...props} />
    </Suspense>
  ))
}
