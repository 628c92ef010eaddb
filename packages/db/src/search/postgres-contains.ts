import { type Expression, type RawBuilder, sql } from 'kysely'
import { casesOf, fold, isAccent, joiner, mark, mostMarks, splitLastAccents } from './fold.ts'

const longestHead = 32

/** Escapes keep a pattern in ASCII, which a database takes whatever its encoding. */
function escaped(character: string): string {
  if (/^[a-z\d]$/.test(character)) return character
  return `\\U${(character.codePointAt(0) as number).toString(16).padStart(8, '0')}`
}

function anyOf(characters: readonly string[]): string {
  const codes = new Set(characters.map((character) => character.codePointAt(0) as number))
  const ends = characters.map((character) => {
    const code = character.codePointAt(0) as number
    if (!codes.has(code - 1)) return escaped(character)
    return codes.has(code + 1) ? '' : `-${escaped(character)}`
  })
  return `[${ends.join('')}]`
}

let patterns: { anyMark: string; anyAccent: string } | undefined

/** Regular expressions for one character. Past the first two planes, the only marks are variation selectors. */
export function markPatterns(): NonNullable<typeof patterns> {
  if (patterns) return patterns
  const marks: string[] = []
  for (let first = 0; first <= 0xe0000; first = first === 0x20000 ? 0xe0000 : first + 0x400) {
    const codes: number[] = []
    for (let code = first; code < first + 0x400; code++) codes.push(code)
    marks.push(...(String.fromCodePoint(...codes).match(mark) ?? []))
  }
  patterns = { anyMark: anyOf(marks), anyAccent: anyOf(marks.filter(isAccent)) }
  return patterns
}

function inAnyCase(folded: string): string {
  const letters = [...folded]
  const classes = new Map(
    Array.from(new Set(letters), (each) => [each, `[${casesOf(each).map(escaped).join('')}]`]),
  )
  return letters.map((letter) => classes.get(letter)).join('')
}

const utf8 = (text: string): RawBuilder<string> =>
  sql.raw(`convert_from(decode('${Buffer.from(text).toString('hex')}', 'hex'), 'UTF8')`)

/** As `fold`, but that letters past ASCII keep their case: what `lower` does to them depends on the locale. */
export function postgresFold(text: Expression<unknown>, write = sql.val): RawBuilder<string> {
  const longRun = write(`${markPatterns().anyMark}{${mostMarks}}`)
  const cut = sql`regexp_replace(${text}, ${longRun}, ${utf8(`\\&${joiner}`)}, 'g')`
  return ['ß', 'ẞ', 'ı', 'i\u0307'].reduce(
    (folded, letter) => sql<string>`replace(${folded}, ${utf8(letter)}, ${sql.lit(fold(letter))})`,
    sql<string>`lower(normalize(${cut}, nfkd) collate "C")`,
  )
}

/** `normalize` needs a database in UTF-8. Rows of plain ASCII, with as many bytes as characters, are spared it. */
export function postgresContains(column: Expression<unknown>, text: string): Expression<unknown> {
  const stored = sql`cast(${column} as text)`
  const folded = fold(text)
  const [start, last] = splitLastAccents(folded)
  const pattern = inAnyCase(start) + (last && `${markPatterns().anyAccent}*${inAnyCase(last)}`)
  const lower = sql`lower(${stored} collate "C")`
  // strpos may compare the whole text at each place. A regular expression is slower to start, but linear.
  const whole = folded.length > longestHead ? sql`and ${lower} ~ ${pattern}` : sql``
  const inAscii = /^[\0-\x7f]*$/.test(folded)
    ? sql`strpos(${lower}, ${folded.slice(0, longestHead)}) > 0 ${whole}`
    : sql`false`
  return sql`(case when (select getdatabaseencoding() <> 'UTF8') then strpos(lower(${stored}), lower(${text})) > 0
    when length(${stored}) = octet_length(${stored}) then ${inAscii}
    else ${postgresFold(stored)} ~ ${pattern} end)`
}
