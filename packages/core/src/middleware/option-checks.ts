import { inspect } from 'node:util'
import { Origin } from '@firesteel/headers'

/** An option that is not a number would silently limit nothing, so it stops the launch. */
export function expectWholeNumber(value: unknown, option: string, least: number): number {
  if (Number.isSafeInteger(value) && (value as number) >= least) return value as number
  throw new RangeError(`${option} must be a whole number of ${least} or more, not ${inspect(value)}.`)
}

/** An origin from the settings, written as a browser would send it. */
export function expectOrigin(text: string, option: string): string {
  const url = URL.canParse(text) ? new URL(text) : undefined
  const isBare = url && /^\/?$/.test(url.pathname + url.search + url.hash) && !url.username
  const origin = isBare ? Origin.parse(`${url.protocol}//${url.host}`) : undefined
  if (origin) return Origin.format(origin)
  throw new TypeError(
    `${option} has ${inspect(text)}, which is not an origin. Write a scheme and a host with no path or wildcard, as in "https://example.com".`,
  )
}
