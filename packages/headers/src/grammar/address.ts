import { formatInteger, refuse, trimSpace } from './syntax.ts'

/** A host and port. An IPv6 `hostname` keeps its brackets, as in `URL`. */
export interface Authority {
  hostname: string
  port?: number
}

/** An IP address, without brackets, and its port. */
export interface NodeAddress {
  address: string
  port?: number
}

const IPV4 = /^(?:(?:25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)\.){3}(?:25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)$/
const AUTHORITY = /^([\w.~-]+|\[[\da-f:.]+\])(?::(\d{0,5}))?$/i
const NODE = /^(?:([\d.]+)|\[([^\]]+)\])(?::(?:(\d{1,5})|_[\w.-]+))?$/
const LONGEST_IPV6 = 45

function isIpv6(text: string): boolean {
  if (text.length > LONGEST_IPV6) return false
  const tail = text.lastIndexOf(':') + 1
  const halves = (IPV4.test(text.slice(tail)) ? `${text.slice(0, tail)}0:0` : text).split('::')
  const groups = halves.flatMap((half) => (half === '' ? [] : half.split(':')))
  if (!groups.every((group) => /^[\da-f]{1,4}$/i.test(group))) return false
  return halves.length === 1 ? groups.length === 8 : halves.length === 2 && groups.length < 8
}

function isZonedIpv6(text: string): boolean {
  return isIpv6(text.replace(/%[\w.-]+$/, ''))
}

export function parseAuthority(text: string): Authority | undefined {
  const [, name, port] = AUTHORITY.exec(trimSpace(text)) ?? []
  if (name === undefined || (name.startsWith('[') && !isIpv6(name.slice(1, -1)))) return undefined
  const hostname = name.toLowerCase()
  if (!port) return { hostname }
  return Number(port) > 65535 ? undefined : { hostname, port: Number(port) }
}

export function formatAuthority({ hostname, port }: Authority): string {
  const text = port === undefined ? hostname : `${hostname}:${formatInteger(port, 'A port')}`
  if (parseAuthority(text)?.hostname === hostname.toLowerCase()) return text
  return refuse('A host', text, 'Use an ASCII name or IP address, IPv6 in brackets, and a port up to 65535')
}

/**
 * Reads a proxy's name for a peer (RFC 7239 §6): `1.2.3.4`, `1.2.3.4:80`, `[::1]:80` or `::1`.
 * Gives `undefined` for anything that is not an IP address, such as `unknown` or `_hidden`.
 */
export function parseNodeAddress(text: string): NodeAddress | undefined {
  const node = trimSpace(text)
  const [, v4, v6, port] = NODE.exec(node) ?? []
  const address = (v4 ?? v6 ?? node).toLowerCase()
  if (!(v4 === undefined ? isZonedIpv6(address) : IPV4.test(address))) return undefined
  if (port === undefined) return { address }
  return Number(port) > 65535 ? undefined : { address, port: Number(port) }
}
