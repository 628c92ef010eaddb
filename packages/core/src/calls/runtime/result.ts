import type { TypedHeader } from '@firesteel/headers'
import type { CallOptions } from './request.ts'

/** The JSON of every error reply. */
export interface Fault {
  error: string
  message: string
  status: number
  error_type: string
  error_code: string
  metadata: Record<string, unknown>
  timestamp: string
}

export interface Result {
  ok: boolean
  status: number
  headers: Headers
  header<Value>(type: TypedHeader<Value>): Value | undefined
  data?: unknown
  error?: Fault
  cause?: unknown
}

function fault(status: number, error: string, message: string, type: string, code: string): Fault {
  const timestamp = new Date().toISOString()
  return { error, message, status, error_type: type, error_code: code, metadata: {}, timestamp }
}

function resultOf(status: number, headers: Headers, rest: Partial<Result>): Result {
  const header: Result['header'] = (type) => {
    const text = headers.get(type.name)
    return text === null ? undefined : type.parse(text)
  }
  return { ok: !rest.error, status, ...rest, headers, header }
}

const messages = {
  NETWORK_ERROR: 'The server could not be reached, or its reply was cut short.',
  TIMEOUT: 'The server took too long to answer.',
  ABORTED: 'The request was cancelled.',
}

/** The result of a call that got no whole reply. */
export function noReply(code: keyof typeof messages, cause: unknown): Result {
  return resultOf(0, new Headers(), {
    error: fault(0, 'No Reply', messages[code], 'network_error', code),
    cause,
  })
}

async function dataOf(response: Response, as: CallOptions['as']): Promise<unknown> {
  if (as === 'stream') return response.body ?? new Blob([]).stream()
  if (as) return response[as]()
  const type = response.headers.get('content-type') ?? ''
  if (/^text\/|[/+]xml\b/i.test(type)) return response.text()
  const blob = await response.blob()
  if (blob.size === 0) return undefined
  if (!/[/+]json\s*(;|$)/i.test(type)) return blob
  const text = await blob.text()
  try {
    return JSON.parse(text)
  } catch (error) {
    // The status of a failure is worth more than its body.
    if (response.ok) throw error
    return text
  }
}

/** Only development sends a stack. The dev server's script listens for it, and shows it over the page. */
export function announceFault({ message, metadata }: Pick<Fault, 'message' | 'metadata'>): void {
  if (!metadata.stack || !('document' in globalThis)) return
  const page = globalThis as unknown as EventTarget
  page.dispatchEvent(new CustomEvent('firesteel:fault', { detail: { ...metadata, message } }))
}

export async function readResult(response: Response, method: string, as: CallOptions['as']): Promise<Result> {
  const { ok, status, statusText, headers } = response
  const data = method === 'HEAD' ? undefined : await dataOf(response, ok ? as : undefined)
  if (ok) return resultOf(status, headers, { data })
  const sent = data as Fault | undefined
  // A proxy or a catcher may send any body, and callers still get the one shape of error.
  const error =
    typeof sent?.error_code === 'string' && typeof sent.message === 'string' && sent.metadata
      ? sent
      : fault(
          status,
          statusText,
          `The server answered with status ${status}.`,
          'http_error',
          `HTTP_${status}`,
        )
  announceFault(error)
  return resultOf(status, headers, { data, error })
}
