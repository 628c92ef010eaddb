const UNITS = ['B', 'KiB', 'MiB', 'GiB', 'TiB']
const numbers = new Intl.NumberFormat(undefined, { maximumFractionDigits: 1 })

/** A number of bytes as people read it, such as "1.5 MiB". */
export function formatSize(bytes: number): string {
  const power = Math.min(Math.floor(Math.log2(Math.max(bytes, 1)) / 10), UNITS.length - 1)
  return `${numbers.format(bytes / 1024 ** power)}\u00a0${UNITS[power]}`
}
