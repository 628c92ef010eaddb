import { MediaType } from '@firesteel/headers'
import { custom, type ZodType } from 'zod'
import { formatSize } from '../input/limits.ts'
import { UploadedFile } from './uploaded-file.ts'

/** What a file must be. For a count, put `file()` in an array with `min` and `max`. */
export interface FileRules {
  /** In bytes. Past it the upload stops with a 413. The request's limits hold too. */
  maxSize?: number | undefined
  /** In bytes. `1` refuses an empty file. */
  minSize?: number | undefined
  /** Endings of the name, in any letter case: `['png', '.tar.gz']`. */
  extensions?: readonly string[] | undefined
  /** Media types that the content may show: `['application/zip', 'image/*', 'pdf']`. SVG passes only where it is named. */
  types?: readonly string[] | undefined
}

const SVG = 'image/svg+xml'

function parseType(text: string): MediaType {
  const type = MediaType.parseFlexible(text)
  if (type) return new MediaType(type.type, type.subtype)
  throw new TypeError(`file() takes media types such as "image/png", "image/*" or "pdf", not "${text}".`)
}

function assertRules({
  maxSize = Number.POSITIVE_INFINITY,
  minSize = 0,
  extensions,
  types,
}: FileRules): void {
  if (![maxSize, minSize].every((size) => typeof size === 'number' && size >= 0) || minSize > maxSize) {
    throw new TypeError('file() takes sizes as numbers of bytes, with minSize no larger than maxSize.')
  }
  if ([extensions, types].some((list) => list !== undefined && !(Array.isArray(list) && list.length > 0))) {
    throw new TypeError(
      'file() takes extensions and types as arrays of one or more. Leave one out to allow all.',
    )
  }
}

/** Says what is wrong with a file, if anything. A type that is not known yet passes. */
export type FileCheck = (file: { safeName: string; size: number; type?: string }) => string | undefined

const endingsOf = ({ extensions }: FileRules) =>
  extensions?.map((extension) => `.${extension.replace(/^\./, '').toLowerCase()}`)

export function checkerOf(rules: FileRules): FileCheck {
  assertRules(rules)
  const { maxSize = Number.POSITIVE_INFINITY, minSize = 0 } = rules
  const endings = endingsOf(rules)
  const ranges = rules.types?.map(parseType)
  // An SVG can hold scripts, which nobody who asks for "an image" expects.
  const covers = (range: MediaType, type: string): boolean =>
    type === SVG && range.essence === 'image/*' ? false : range.matches(type)

  return ({ safeName, size, type }) => {
    if (size > maxSize) return `"${safeName}" must be ${formatSize(maxSize)} at most`
    if (size < minSize)
      return `"${safeName}" must ${minSize === 1 ? 'not be empty' : `be ${formatSize(minSize)} at least`}`
    if (endings && !endings.some((ending) => safeName.toLowerCase().endsWith(ending))) {
      return `"${safeName}" must have a name that ends in ${endings.join(' or ')}`
    }
    if (ranges && type !== undefined && !ranges.some((range) => covers(range, type))) {
      return `"${safeName}" must be ${ranges.join(' or ')}, and its content is ${type}`
    }
    return undefined
  }
}

/** A file in a `multipart()` schema. The handler gets an `UploadedFile`; the typed client sends a `Blob` or `File`. */
export function file(rules: FileRules = {}): ZodType<UploadedFile, Blob> {
  const check = checkerOf(rules)
  const { maxSize } = rules
  const [endings, ranges] = [endingsOf(rules), rules.types?.map(parseType)]
  const faultOf = (value: unknown): string | undefined => {
    if (value === undefined) return 'is required'
    return value instanceof UploadedFile ? check(value) : 'must be a file, sent as multipart/form-data'
  }

  const schema = custom((value) => faultOf(value) === undefined, { error: ({ input }) => faultOf(input) })
  return schema.meta({
    type: 'string',
    format: 'binary',
    ...(Number.isFinite(maxSize) && { 'x-max-size': maxSize }),
    ...(endings && { 'x-extensions': endings }),
    ...(ranges && { 'x-types': ranges.map(String) }),
  }) as ZodType<UploadedFile, Blob>
}
