export const REDACTED = '[redacted]'

/** The method that Node's `console.log` and `util.inspect` look for. */
export const INSPECT: unique symbol = /* @__PURE__ */ Symbol.for('nodejs.util.inspect.custom')

/** Keeps the named fields readable, but out of `console.log`, `util.inspect` and `JSON.stringify`. */
export function withSecrets<T extends object>(value: T, ...secrets: (keyof T & string)[]): T {
  const redacted = (): object =>
    Object.fromEntries(
      Object.entries(value).map(([key, field]) => [
        key,
        secrets.some((name) => name === key) ? REDACTED : field,
      ]),
    )
  return Object.defineProperties(value, { toJSON: { value: redacted }, [INSPECT]: { value: redacted } })
}
