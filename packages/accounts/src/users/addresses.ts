// Pages may import the schemas, which import this, so it uses nothing of Node.js.

const HOST_NAME = /^(?:(?!-)[\w-]{1,63}(?<!-)(?:\.(?!$)|$))+$/

/** No mail could be sent to an address with one of these. */
export const UNMAILABLE = /[\p{C}()<>[\]:;\\,]/u

/** The spelling that is stored. `a@bücher.example` becomes `a@xn--bcher-kva.example`, which is what browsers send. */
export function storedAddress(address: string): string {
  return address
    .trim()
    .toLowerCase()
    .normalize()
    .replace(/(?<=@)[^@/\\?#%:]+$/, (domain) => {
      const url = `http://${domain}`
      return /\P{ASCII}/u.test(domain) && URL.canParse(url) ? new URL(url).hostname : domain
    })
}

/** Whether it has the form of RFC 5321, section 4.1.2, less quoted names and IP addresses in brackets. */
export function isWellFormed(address: string): boolean {
  const stored = storedAddress(address)
  const [name = '', domain = ''] = stored.split('@')
  const hasBadName = UNMAILABLE.test(name) || name.split('.').includes('')
  return name.length <= 64 && stored.length <= 254 && !hasBadName && HOST_NAME.test(domain)
}
