import type { HttpRequest } from './http-request.ts'

function groupsOf(text: string): number[] {
  if (text === '') return []
  return text.split(':').flatMap((group) => {
    if (!group.includes('.')) return Number.parseInt(group, 16)
    const [a = 0, b = 0, c = 0, d = 0] = group.split('.').map(Number)
    return [a * 256 + b, c * 256 + d]
  })
}

function expand(address: string): number[] {
  const [head = [], tail = []] = address.replace(/%.*/, '').split('::').map(groupsOf)
  return [...head, ...new Array<number>(Math.max(0, 8 - head.length - tail.length)).fill(0), ...tail]
}

/** The client's address as the key of a limit. An IPv6 client has a whole /64 to choose from, so that is its key. */
export function addressKey(request: HttpRequest): string {
  const address = request.clientAddress
  if (!address.includes(':')) return address
  const groups = expand(address)
  // IPv4 clients written in IPv6 form would otherwise all share one network.
  if (groups[5] === 0xffff && groups.slice(0, 5).every((group) => group === 0)) {
    return groups
      .slice(6)
      .flatMap((group) => [group >> 8, group & 255])
      .join('.')
  }
  const network = groups.slice(0, 4).map((group) => group.toString(16))
  return `${network.join(':')}::/64`
}

/** Whom the limits on memory, connections and time count a request against. */
export function clientKey(request: HttpRequest): string {
  return request.account === undefined ? addressKey(request) : `account ${request.account}`
}
