// RFC 7234 §5.5. RFC 9111 retired it, but it is still sent.
import { listHeader } from '../grammar/elements.ts'
import { formatHttpDate, parseHttpDate } from '../grammar/http-date.ts'
import { isWhole, type Scanner } from '../grammar/scanner.ts'
import { quote, refuse } from '../grammar/syntax.ts'
import type { TypedHeader } from '../typed-header.ts'

/** One entry of Warning. `agent` is a host, a pseudonym or `-`. */
export interface WarningValue {
  code: number
  agent: string
  text: string
  date?: Date
}

const CODE = /[1-9]\d\d(?= )/y
const AGENT = /[!#$%&'*+.^_`|~\w:[\]-]+/y

function readWarning(scanner: Scanner): WarningValue | undefined {
  const code = scanner.take(CODE)
  scanner.skipSpace()
  const agent = scanner.take(AGENT)
  scanner.skipSpace()
  const text = scanner.quoted()
  if (!code || !agent || text === undefined) return undefined
  scanner.skipSpace()
  if (scanner.peek() !== '"') return { code: Number(code), agent, text }
  const date = parseHttpDate(scanner.quoted() ?? '')
  return date && { code: Number(code), agent, text, date }
}

function writeWarning({ code, agent, text, date }: WarningValue): string {
  if (!/^[1-9]\d\d$/.test(String(code))) refuse("A warning's code", code, 'Use three digits')
  if (!isWhole(agent, AGENT)) refuse("A warning's agent", agent, 'Use a host, a token or "-"')
  return `${code} ${agent} ${quote(text, "A warning's text")}${date ? ` "${formatHttpDate(date)}"` : ''}`
}

/** Notes on the message that its status does not show. */
export const Warning: TypedHeader<WarningValue[], 'warning'> = /* @__PURE__ */ listHeader('warning', {
  read: readWarning,
  write: writeWarning,
})
