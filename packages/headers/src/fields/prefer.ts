// RFC 7240
import { listHeader } from '../grammar/elements.ts'
import {
  firstOfEach,
  formatPair,
  formatParameters,
  type HeaderParameters,
  readLoosePairs,
  readPair,
} from '../grammar/parameters.ts'
import { parseList, type Scanner } from '../grammar/scanner.ts'
import { expectToken } from '../grammar/syntax.ts'
import type { TypedHeader } from '../typed-header.ts'

/** A preference that was honoured, such as `return=minimal`. `name` is in lower case. */
export interface AppliedPreference {
  name: string
  value?: string
}

/** A preference that a client asks for. A parameter with no value is `''`. */
export interface Preference extends AppliedPreference {
  parameters?: HeaderParameters
}

function readApplied(scanner: Scanner): AppliedPreference | undefined {
  const [name, value] = readPair(scanner) ?? []
  if (name === undefined) return undefined
  // An empty value is the same as none (§2).
  return value ? { name, value } : { name }
}

function writeApplied({ name, value }: AppliedPreference): string {
  return value ? formatPair(name, value) : expectToken(name, 'A preference')
}

function readPreference(scanner: Scanner): Preference | undefined {
  const preference = readApplied(scanner)
  const pairs = readLoosePairs(scanner)
  if (!preference || !pairs) return undefined
  return pairs.length === 0 ? preference : { ...preference, parameters: firstOfEach(pairs) }
}

/** Behaviour that the client would like but does not need. The first of a repeated name wins. */
export const Prefer: TypedHeader<Preference[], 'prefer'> = {
  name: 'prefer',
  separator: ', ',
  parse(text) {
    const seen = new Set<string>()
    return parseList(text, readPreference)?.filter(({ name }) => !seen.has(name) && seen.add(name))
  },
  format: (preferences) =>
    preferences
      .map((preference) => writeApplied(preference) + formatParameters(preference.parameters, true))
      .join(', '),
}

/** The preferences that the server honoured. */
export const PreferenceApplied: TypedHeader<AppliedPreference[], 'preference-applied'> =
  /* @__PURE__ */ listHeader('preference-applied', { read: readApplied, write: writeApplied })
