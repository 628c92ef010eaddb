import type { ComponentType } from 'react'
import type { User } from './api.ts'

export interface PageProps {
  user: User
}

/** A page for people who are signed in. List it in pages.ts, and it gets a route, a link and a card at home. */
export interface Page {
  path: string
  title: string
  description: string
  /** The file that the home page suggests opening first. */
  editFirst: string
  /** Wrap it in `lazy`, so that its code loads on the first visit. */
  component: ComponentType<PageProps>
}
