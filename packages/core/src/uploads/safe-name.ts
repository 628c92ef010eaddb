/** The most bytes in a name on common file systems. */
const LONGEST = 255
const LONGEST_EXTENSION = 32
// Direction overrides can make "gpj.exe" read as "exe.jpg". Joiners stay, because Persian and emoji need them.
const unseen = /[\p{Cc}\p{Cs}\u2028-\u202e\u2066-\u2069\ufeff]/gu
const reservedOnWindows = /^(?:con|prn|aux|nul|conin\$|conout\$|(?:com|lpt)[\d¹²³]) *(?:\.|$)/i

/** Drops the dots and spaces that would hide a file, or that Windows would drop by itself. */
function trimEdges(name: string): string {
  const isEdge = (at: number): boolean => /[.\s]/.test(name.charAt(at))
  let start = 0
  let end = name.length
  while (start < end && isEdge(start)) start++
  while (end > start && isEdge(end - 1)) end--
  return name.slice(start, end)
}

function shorten(name: string): string {
  if (Buffer.byteLength(name) <= LONGEST) return name
  const dot = name.lastIndexOf('.')
  const extension = dot > 0 && name.length - dot <= LONGEST_EXTENSION ? name.slice(dot) : ''
  const room = new Uint8Array(LONGEST - Buffer.byteLength(extension))
  // encodeInto stops before a character that does not fit whole.
  return trimEdges(name.slice(0, new TextEncoder().encodeInto(name, room).read) + extension)
}

/** What follows the last slash or backslash: some clients send a file's whole path. */
function baseName(name: string): string {
  return name.slice(Math.max(name.lastIndexOf('/'), name.lastIndexOf('\\')) + 1)
}

/** A name in any script that is safe as one file in one folder, on Linux, macOS and Windows. */
export function safeFileName(name: string): string {
  const plain = trimEdges(
    baseName(name)
      .replace(unseen, '')
      .normalize('NFC')
      .replace(/[<>:"|?*]/g, '_'),
  )
  const short = shorten(plain)
  return reservedOnWindows.test(short) ? shorten(`_${short}`) : short || 'file'
}
