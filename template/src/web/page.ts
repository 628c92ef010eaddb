import type { ComponentType, ReactNode } from 'react'
import type { User } from './api.ts'

type ParamName<Path extends string> = string extends Path
  ? string
  : Path extends `${infer First}/${infer Rest}`
    ? ParamName<First> | ParamName<Rest>
    : Path extends `:${infer Name}`
      ? Name
      : never

export interface PublicPageProps<Name extends string = never> {
  user: User | undefined
  /** A parameter of the path: `param('id')` on `/notes/:id`, given `PageProps<'id'>`. */
  param: (name: Name) => string
}

export interface PageProps<Name extends string = never> extends PublicPageProps<Name> {
  user: User
}

/** List it in its feature's `pages`, and it gets a route, a link and a card at home. Wrap its component in `lazy`. */
export type Page<Path extends string = string> = {
  /** It may have parameters. With `Page<'/notes/:id'>`, the component can ask for no others. */
  path: Path
  title: string
  description?: string
  /** The file that the home page suggests opening first. */
  editFirst?: string
  /** Leaves out the link and the card, as a path with parameters does. */
  unlisted?: boolean
  /** Marks a step on the way in, to which signing in does not lead back. */
  isStep?: boolean
} & (
  | { public?: false; component: (props: PageProps<ParamName<Path>>) => ReactNode | Promise<ReactNode> }
  | { public: true; component: (props: PublicPageProps<ParamName<Path>>) => ReactNode | Promise<ReactNode> }
)

/** What a feature adds to the browser's side of the app. List it in features.ts. */
export interface WebFeature {
  pages?: Page[]
  /** Shown under the header, to anyone who is signed in. */
  headerParts?: ComponentType<{ pages: Page[] }>[]
  /** Shown under the sign-in form. Each is told whether the visitor wants to stay signed in. */
  signInParts?: ComponentType<{ remember: boolean }>[]
  /** Shown under the form that makes an account. */
  registerParts?: ComponentType<{ remember: boolean }>[]
  /** Shown on the account page, after the password. */
  accountParts?: ComponentType[]
  /** Shown under the password, when a signed-in user is asked for it again. */
  proofParts?: ComponentType[]
}

export const isListed = (page: Page): boolean => !page.unlisted && !page.path.includes('/:')

/** `/notes/new` comes before `/notes/:id`, wherever each is listed. */
export function fixedPartsFirst(a: Page, b: Page): number {
  const shapeOf = ({ path }: Page) => path.replace(/\/(:?)[^/]*/g, (_, colon) => (colon ? '1' : '0'))
  return shapeOf(a).localeCompare(shapeOf(b))
}

/** Reads the address itself, since the router leaves some characters encoded. */
export function paramOf({ path }: Page, address: string, name: string): string {
  const text = address.split('/')[path.split('/').indexOf(`:${name}`)]
  if (text === undefined) throw new Error(`The page ${path} has no parameter "${name}".`)
  return decodeURIComponent(text)
}
