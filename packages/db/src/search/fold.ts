/** The small letters that share their capital with another, but for ı and ß, whose capitals are ASCII. */
const variants = [...'ς\u0345\u1c80\u1c81\u1c82\u1c83\u1c84\u1c85\u1c86\u1c87\u1c88']
const unfolded = new RegExp(`[ıß${variants.join('')}]`, 'g')

/** A mark, or one of the two letters that normalising turns into marks. */
export const mark = /[\p{M}\uff9e\uff9f]/gu

/** Normalising takes quadratic time to sort a run of marks, so a joiner cuts a long one (Unicode Annex 15, section 13). */
export const mostMarks = 30
export const joiner = '\u034f'
const longRun = new RegExp(`${mark.source}{${mostMarks}}`, 'gu')

/** Text in one Unicode form and one letter case. A search looks for folded text in folded text. */
export function fold(text: string): string {
  const lower = text.replace(longRun, `$&${joiner}`).normalize('NFKD').toLowerCase()
  // The dot is what is left of the Turkish İ.
  return lower.replace(unfolded, (letter) => letter.toUpperCase().toLowerCase()).replaceAll('i\u0307', 'i')
}

/** There are so many ideographs that two narrow a search enough, and nearly every run of three would be a new term. */
export const ideographs = /[\u3400-\u9fff]+/g

const accentsSeen = new Map<string, boolean>()

/** Whether it is a mark that normalising may move past another. U+0345 has the last place in that order. */
export function isAccent(character: string): boolean {
  const known = accentsSeen.get(character)
  if (known !== undefined || character.search(mark) < 0) return known === true
  const moves = !`\u0345${character}`.normalize('NFD').startsWith('\u0345')
  accentsSeen.set(character, moves)
  return moves
}

/** What an index holds of a text. It leaves accents out, since a match may skip some. */
export function indexed(text: string): string {
  return fold(text).replace(mark, (character) => (isAccent(character) ? '' : character))
}

const foldedVariants = variants.map(fold)

/** A folded character in each of its cases, but for ASCII's, which PostgreSQL lowers in any locale. */
export function casesOf(character: string): string[] {
  if (character < '\x80') return [character]
  const others = variants.filter((_, at) => foldedVariants[at] === character)
  return [...new Set([character, character.toUpperCase(), ...others])]
}

/**
 * Folded text, apart from the accents of its last letter. That letter may have more accents where it is
 * found, and normalising may have put those first: "viê" is in "việt".
 */
export function splitLastAccents(folded: string): [start: string, accents: string] {
  const characters = [...folded]
  const end = characters.findLastIndex((character) => !isAccent(character)) + 1
  return end === 0 ? [folded, ''] : [characters.slice(0, end).join(''), characters.slice(end).join('')]
}
