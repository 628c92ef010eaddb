import { readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { MediaTypes } from '../src/index.ts'
import { typedHeaders } from './catalogue.ts'

const manual = readFileSync(new URL('../../../docs/headers.md', import.meta.url), 'utf8')
const firstCells = manual
  .split('\n')
  .map((line) => (line.startsWith('|') ? line.split('|')[1] : ''))
  .join()

test('the manual has a table row for every header', () => {
  expect(typedHeaders.map(([name]) => name).filter((name) => !firstCells.includes(`\`${name}\``))).toEqual([])
})

test('the manual names every media type constant', () => {
  expect(Object.keys(MediaTypes).filter((name) => !manual.includes(`\`${name}\``))).toEqual([])
})

test('each export is named for its header', () => {
  for (const [name, header] of typedHeaders) {
    expect(header.name.replaceAll('-', '')).toBe(name.replace(/^DateHeader$/, 'Date').toLowerCase())
  }
})
