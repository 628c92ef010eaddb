import { basename, resolve } from 'node:path'

/** A name that npm accepts, made from the folder's. */
export function appName(directory: string): string {
  const name = basename(resolve(directory))
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .toLowerCase()
    .replace(/[^a-z0-9]+/g, '-')
    .slice(0, 64)
    .replace(/^-|-$/g, '')
  // A package cannot depend on one of its own name.
  return name === '' || name === 'firesteel' ? 'firesteel-app' : name
}

/** `@shop/order-desk` gives `Order desk`. It has only letters, digits and spaces, so it is safe in a page and in code. */
export function appTitle(name: string): string {
  const words =
    name
      .replace(/^@.*\//, '')
      .match(/[a-z\d]+/gi)
      ?.join(' ') ?? 'App'
  return words.charAt(0).toUpperCase() + words.slice(1)
}
