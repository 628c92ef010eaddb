import { refuse, trimSpace } from './syntax.ts'

const MONTHS = ['jan', 'feb', 'mar', 'apr', 'may', 'jun', 'jul', 'aug', 'sep', 'oct', 'nov', 'dec']
const FIXED =
  /^(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun), (?<day>\d\d) (?<month>\w{3}) (?<year>\d{4}) (?<time>\d\d:\d\d:\d\d) GMT$/
const RFC_850 =
  /^(?:Mon|Tues|Wednes|Thurs|Fri|Satur|Sun)day, (?<day>\d\d)-(?<month>\w{3})-(?<year>\d\d) (?<time>\d\d:\d\d:\d\d) GMT$/
const ASCTIME =
  /^(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun) (?<month>\w{3}) (?<day>[ \d]\d) (?<time>\d\d:\d\d:\d\d) (?<year>\d{4})$/

/** Builds a UTC date, or gives `undefined` if the calendar has no such moment. */
export function calendarDate(year: number, monthName: string, day: number, time: string): Date | undefined {
  const month = MONTHS.indexOf(monthName.toLowerCase())
  const [hour = 0, minute = 0, second = 0] = time.split(':').map(Number)
  if (month < 0 || hour > 23 || minute > 59 || second > 60) return undefined
  const date = new Date(0)
  date.setUTCFullYear(year, month, day)
  // A Date has no leap second.
  date.setUTCHours(hour, minute, Math.min(second, 59))
  return date.getUTCDate() === day ? date : undefined
}

/** Parses any of the three HTTP date forms (RFC 9110 §5.6.7). */
export function parseHttpDate(text: string): Date | undefined {
  const trimmed = trimSpace(text)
  const parts = (FIXED.exec(trimmed) ?? RFC_850.exec(trimmed) ?? ASCTIME.exec(trimmed))?.groups
  if (!parts) return undefined
  const { year = '', month = '', day, time = '' } = parts
  return calendarDate(year.length === 2 ? fullYear(Number(year)) : Number(year), month, Number(day), time)
}

/** The latest year with these last two digits that is at most 50 years away. */
function fullYear(twoDigits: number): number {
  const latest = new Date().getUTCFullYear() + 50
  return latest - ((latest - twoDigits) % 100)
}

/** Writes a date as `Sun, 06 Nov 1994 08:49:37 GMT`, dropping milliseconds. */
export function formatHttpDate(date: Date): string {
  const year = date instanceof Date ? date.getUTCFullYear() : Number.NaN
  if (year >= 0 && year <= 9999) return date.toUTCString()
  return refuse('An HTTP date', date, 'Use a valid Date in the years 0 to 9999')
}
