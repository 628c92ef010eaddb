import { sql } from 'kysely'
import { addIssues, OWNER, TEAM } from '../rows.ts'
import type { Scenario, Stage } from '../scenario.ts'
import { HAY, NEAR_MISS, shuffledTitle } from './texts.ts'

async function titles(stage: Stage, query: string): Promise<string[]> {
  const { status, body } = await stage.client(OWNER).call('GET', `${TEAM}/issues?${query}`)
  if (status !== 200) throw new Error(`?${query} gave ${status}.`)
  return body.items.map(({ title }) => title)
}

export const scans: Scenario = {
  name: 'scans',
  title: 'Short words, a near miss, and three filters with an order, over 200,000 rows',
  async prepare(db, { isFull }) {
    const body = `zq 故障 ${NEAR_MISS}`
    await addIssues(db, 1, { title: 'Needle', body, status: 'closed', priority: 'high', urgent: true })
    // Each filter keeps two thirds of the rows, and the three together keep none.
    await addIssues(db, isFull ? 200_000 : 15_000, {
      title: shuffledTitle,
      body: HAY,
      status: sql`case when i % 3 = 0 then 'open' else 'closed' end`,
      priority: sql`case when i % 3 = 1 then 'low' else 'high' end`,
      urgent: sql`i % 3 <> 2`,
    })
  },
  async run(stage) {
    const slowest = `q=${NEAR_MISS}&sort=title`
    const found = []
    for (const query of [
      'q=zq&sort=title',
      'status=closed&priority=high&urgent=true&sort=title',
      'q=故障',
      slowest,
    ])
      found.push(...(await titles(stage, query)))
    let isOvertaken = false
    for (let tries = 0; tries < 5 && !isOvertaken; tries++)
      isOvertaken = await stage.isOvertaken(titles(stage, slowest))
    return { found, isOvertaken }
  },
  expected: { found: Array(4).fill('Needle'), isOvertaken: true },
}

const almostAllSigns = `${'='.repeat(499)}x`

export const repeats: Scenario = {
  name: 'repeats',
  title: '40 rows of 100,000 `=` are searched for 499 and an `x`',
  async prepare(db, { isFull }) {
    await addIssues(db, 1, { title: 'Needle', body: almostAllSigns.padStart(100_000, '=') })
    // Their titles have the end of the text, so that an index cannot rule them out.
    await addIssues(db, isFull ? 40 : 4, { title: '==x', body: '='.repeat(100_000) })
  },
  run: async (stage) => ({ found: await titles(stage, `q=${encodeURIComponent(almostAllSigns)}`) }),
  expected: { found: ['Needle'] },
}
