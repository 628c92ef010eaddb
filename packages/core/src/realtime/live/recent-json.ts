import { toJson } from '../../schema/to-json.ts'

const MOST_URLS = 100
const DEEPEST = 32
const MOST_LEAVES = 64 * 1024
/** Characters of JSON, of all URLs together. */
const MOST_KEPT = 4 * 1024 * 1024
/** Milliseconds. */
const LIFETIME = 1000

const isPlain = (value: object): boolean =>
  !('toJSON' in value) && (Array.isArray(value) || Object.getPrototypeOf(value) === Object.prototype)
const isDate = (value: unknown): value is Date =>
  value instanceof Date && value.toJSON === Date.prototype.toJSON

/** A value's keys and leaves in the order that JSON has them, or false if it holds anything but plain data. */
function flatten(value: unknown, into: unknown[], depth = 0): boolean {
  if (typeof value !== 'object' || value === null) into.push(value)
  else if (isDate(value)) into.push(Date, value.getTime())
  else if (!isPlain(value) || into.length > MOST_LEAVES || depth > DEEPEST) return false
  else if (Array.isArray(value)) {
    into.push(Array, value.length)
    for (const item of value) if (!flatten(item, into, depth + 1)) return false
  } else {
    into.push(Object)
    for (const key in value) {
      into.push(key)
      if (!flatten(value[key as keyof object], into, depth + 1)) return false
    }
    into.push(Object)
  }
  return typeof value !== 'function'
}

/** When many watch one URL, their runs tend to give equal values, and comparing is much quicker than writing. */
export class RecentJson {
  readonly #byUrl = new Map<string, { leaves: unknown[]; json: string }>()
  #kept = 0

  of(url: string, value: unknown): string {
    const leaves: unknown[] = []
    const earlier = this.#byUrl.get(url)
    if (!flatten(value, leaves)) return toJson(value)
    if (earlier?.leaves.length === leaves.length && earlier.leaves.every((leaf, at) => leaf === leaves[at]))
      return earlier.json
    const json = toJson(value)
    const kept = this.#kept + json.length - (earlier?.json.length ?? 0)
    if (kept > MOST_KEPT || (!earlier && this.#byUrl.size >= MOST_URLS)) return json
    if (this.#byUrl.size === 0) setTimeout(() => this.#clear(), LIFETIME).unref()
    this.#byUrl.set(url, { leaves, json })
    this.#kept = kept
    return json
  }

  #clear(): void {
    this.#byUrl.clear()
    this.#kept = 0
  }
}
