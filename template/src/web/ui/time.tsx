const moments = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'short' })
// A day has no time zone. It is parsed as UTC, so any other zone could show the day before.
const days = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeZone: 'UTC' })

/** A moment, in the reader's language and time zone. */
export function Time({ value }: { value: string }) {
  return <time dateTime={value}>{moments.format(new Date(value))}</time>
}

/** A `YYYY-MM-DD` day, in the reader's language. */
export function Day({ value }: { value: string }) {
  return <time dateTime={value}>{days.format(new Date(value))}</time>
}
