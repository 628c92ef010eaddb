import { describe, expect, test } from 'vitest'
import { z } from 'zod'
import { compile } from 'zod/v4/core'
import {
  absenceOf,
  classOf,
  leadingTo,
  overrideOf,
  parentOf,
  redirected,
  runnerOf,
  targetOf,
  valuesOf,
  withDef,
} from './zod-internals.ts'

describe('zod has not changed', () => {
  test('how a schema is run, forwards and backwards, and how its issues are worded', async () => {
    const Note = z.object({ title: z.string().min(1, 'is empty'), stars: z.int() })
    for (const schema of [Note, compile(Note)]) {
      expect(runnerOf(schema, false)({ title: 'a', stars: 1, more: 2 })).toEqual({ title: 'a', stars: 1 })
      expect(runnerOf(schema, false)({ title: '' }).message).toBe('title: is empty; stars: is required')
    }
    expect(runnerOf(z.int().refine(Boolean), true)(1)).toBe(1)
    await expect(
      runnerOf(
        z.int().refine(async () => true),
        true,
      )(1),
    ).resolves.toBe(1)
    const digits = z.codec(z.string(), z.int(), { decode: Number, encode: String })
    expect(runnerOf(digits, true, 'backward')(7)).toBe('7')
  })

  test('that a schema which holds another runs it by the method that we replace', () => {
    const doubled = redirected(z.string(), (value) => [z.int(), value * 2])
    expect(z.object({ list: z.array(doubled) }).parse({ list: [2] })).toEqual({ list: [4] })
  })

  test('how a definition is copied, a lazy one too', () => {
    expect(z.parse(withDef(z.string().min(5), { checks: [] }), 'a')).toBe('a')
    const [lazy, other] = [z.lazy(() => z.string()), z.int()]
    expect(targetOf(lazy)).toBe(targetOf(lazy))
    expect(targetOf(withDef(lazy, leadingTo(other)))).toBe(other)
  })

  test('what it notes of a schema', () => {
    const text = z.string()
    expect([text, text.optional(), text.default('')].map(absenceOf)).toEqual([
      undefined,
      'optional',
      'defaulted',
    ])
    expect([valuesOf(z.enum(['a', 'b'])), valuesOf(text)]).toEqual([new Set(['a', 'b']), undefined])
    expect(parentOf(text.describe('A text'))).toBe(text)
    expect(classOf(z.instanceof(Date))).toBe(Date)
    const own = z.custom()
    own._zod.toJSONSchema = () => ({ type: 'null' })
    expect(z.toJSONSchema(own)).toMatchObject(overrideOf(own))
  })
})
