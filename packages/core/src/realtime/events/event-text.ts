import { toJson } from '../check-value.ts'

/** One server-sent event. A string `data` is sent as it is, and anything else as JSON. */
export interface ServerEvent<Data = unknown> {
  data: Data
  /** The name that clients listen for. By default `message`. */
  event?: string | undefined
  /** What the client sends back as `Last-Event-ID` when it connects again. */
  id?: string | number | undefined
  /** Milliseconds that the client should wait before it connects again. */
  retry?: number | undefined
}

/** What an event stream is made of: events, and comments that clients ignore. */
export type EventStreamItem<Data = unknown> = ServerEvent<Data> | { comment: string }

function lines(field: string, text: string): string {
  return `${field}: ${text.replace(/\r\n?|\n/g, `\n${field}: `)}\n`
}

function line(field: string, value: string | number | undefined): string {
  if (value === undefined) return ''
  if (/[\r\n\0]/.test(String(value)))
    throw new TypeError(`An event's ${field} cannot hold a line break or a NUL.`)
  return `${field}: ${value}\n`
}

export function retryLine(retry: number | undefined): string {
  if (retry === undefined || (Number.isSafeInteger(retry) && retry >= 0)) return line('retry', retry)
  throw new RangeError(`An event's retry takes whole milliseconds, not ${retry}.`)
}

/** An item in the `text/event-stream` format. With `allJson`, strings too go as JSON. */
export function eventText(item: EventStreamItem, allJson: boolean): string {
  if (typeof item !== 'object' || item === null || !('data' in item || 'comment' in item)) {
    throw new TypeError('An event stream takes objects such as { data, event, id }. Put the value in `data`.')
  }
  if (!('data' in item)) return `${lines('', item.comment)}\n`
  const { data, event, id, retry } = item
  const text = typeof data === 'string' && !allJson ? data : toJson(data)
  return `${line('event', event)}${line('id', id)}${retryLine(retry)}${lines('data', text)}\n`
}
