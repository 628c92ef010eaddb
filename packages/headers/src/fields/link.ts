// RFC 8288 §3
import { languageTag, listHeader } from '../grammar/elements.ts'
import {
  firstOfEach,
  formatParameters,
  type HeaderParameters,
  isEmpty,
  omit,
  readLoosePairs,
} from '../grammar/parameters.ts'
import { encodeUriReference, formatExtendedValue, parseExtendedValue } from '../grammar/percent-encoding.ts'
import { parseOne, type Scanner } from '../grammar/scanner.ts'
import { quote, refuse } from '../grammar/syntax.ts'
import type { TypedHeader } from '../typed-header.ts'

/** One link to another resource. */
export interface LinkValue {
  uri: string
  /** Relation types such as `next`. Registered names are in lower case; URIs keep theirs. */
  rel: string[]
  /** In any script. */
  title?: string
  hreflang?: string[]
  /** The rest, such as `type`, `anchor` and `as`. One with no value, such as `crossorigin`, is `''`. */
  parameters?: HeaderParameters
}

const TARGET = /<[\x20-\x3b\x3d\x3f-\x7e\x80-\xff]*>/y
// RFC 5988 allowed `type=text/html` without quotes, and it is still sent.
const BARE_VALUE = /[\x21\x23-\x2b\x2d-\x3a\x3c-\x7e]+/y
const RELATION = /^[\x21-\x7e\x80-\xff]+$/

function readLink(scanner: Scanner): LinkValue | undefined {
  const target = scanner.take(TARGET)
  const pairs = readLoosePairs(scanner, BARE_VALUE)
  if (!target || !pairs) return undefined
  const all = firstOfEach(pairs)
  const rel = (all.rel ?? '').split(/[ \t]+/).filter(Boolean)
  const link: LinkValue = {
    uri: target.slice(1, -1),
    rel: rel.map((relation) => (relation.includes(':') ? relation : relation.toLowerCase())),
  }
  const title = parseExtendedValue(all['title*']) ?? all.title
  if (title !== undefined) link.title = title
  const languages = pairs.flatMap(
    ([name, value]) => (name === 'hreflang' && parseOne(value, languageTag.read)) || [],
  )
  if (languages.length > 0) link.hreflang = languages
  const parameters = omit(all, 'rel', 'title', 'title*', 'hreflang')
  if (!isEmpty(parameters)) link.parameters = parameters
  return link
}

function writeLink({ uri, rel, title, hreflang = [], parameters }: LinkValue): string {
  let text = `<${encodeUriReference(uri)}>`
  for (const relation of rel) {
    if (!RELATION.test(relation))
      refuse("A link's relation", relation, 'Use one name or URI for each element')
  }
  if (rel.length > 0) text += `; rel=${quote(rel.join(' '), "A link's relation")}`
  if (title !== undefined) {
    text += /[^\x20-\x7e]/.test(title)
      ? `; title*=${formatExtendedValue(title)}`
      : `; title=${quote(title, 'A title')}`
  }
  for (const language of hreflang) text += `; hreflang=${languageTag.write(language, 'link')}`
  return text + formatParameters(parameters, true)
}

/** Links to other resources: the next page, or something to preload. */
export const Link: TypedHeader<LinkValue[], 'link'> = /* @__PURE__ */ listHeader('link', {
  read: readLink,
  write: writeLink,
})
