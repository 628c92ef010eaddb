import { dropSearchIndex } from '@firesteel/db'
import { sql } from 'kysely'
import { insert, OWNER } from '../rows.ts'
import type { Scenario, Stage } from '../scenario.ts'

/** A signed-out visitor asks for all the articles at once, and follows the cursors. */
async function readArticles(stage: Stage) {
  const ids: number[] = []
  let largest = 0
  for (let cursor: string | null = ''; cursor !== null && ids.length <= 200; ) {
    const { status, bytes, body } = await stage
      .client(0)
      .call('GET', `/api/articles?limit=200&cursor=${cursor}`)
    if (!body.items?.length) throw new Error(`A page came with ${status} and no rows.`)
    ids.push(...body.items.map(({ id }) => id))
    largest = Math.max(largest, bytes)
    cursor = body.nextCursor
  }
  // The app adds a little to a page after it is cut.
  return { rows: ids.length, distinct: new Set(ids).size, arePagesSmall: largest < 2_500_000 }
}

export const escapedText: Scenario = {
  name: 'page',
  title: 'One GET of 200 articles, each of 100,000 control characters',
  async prepare(db) {
    // Nothing here searches, and PostgreSQL would take far longer to index these than to serve them.
    await dropSearchIndex(db, 'articles')
    await insert(db, 'articles', 200, { userId: OWNER, title: 'Article', body: '’'.padEnd(100_000, '\x01') })
  },
  run: readArticles,
  expected: { rows: 200, distinct: 200, arePagesSmall: true },
}

export const manyTags: Scenario = {
  name: 'tags',
  title: 'One GET of 50 articles, each with 1,000 long tags',
  async prepare(db) {
    await insert(db, 'articles', 50, { userId: OWNER, title: 'Article' })
    await insert(db, 'tags', 1000, { userId: OWNER, name: sql`i || ${''.padEnd(496, ' tag')}` })
    await insert(db, 'articleTags', 50_000, { articleId: sql`(i - 1) / 1000 + 1`, tagId: sql`i % 1000 + 1` })
  },
  run: readArticles,
  expected: { rows: 50, distinct: 50, arePagesSmall: true },
}
