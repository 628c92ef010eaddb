import type { QueuedJob } from '@firesteel/db'
import { type Html, html } from 'firesteel'
import { census } from 'firesteel/internal'
import { hideInJson, hideInTarget, hideInText } from './hide-secrets.ts'
import { REPEATED_QUERY, type Run, SLOW_QUERY, type Statement } from './recorder.ts'

export const MOST_ROWS = 200

/** An item of one of the page's lists. The page replaces only those whose markup has changed. */
export type Row = [key: string, markup: string]

const time = (ms: number): string => `${ms < 10 ? ms.toFixed(1) : Math.round(ms)} ms`
const mark = (text: unknown): Html => html` <mark>${text}</mark>`
const isSlow = ({ longest }: Statement): boolean => longest >= SLOW_QUERY
const isRepeated = ({ count }: Statement): boolean => count >= REPEATED_QUERY
const marksOf = (statements: Statement[]): Html =>
  html`${statements.some(isSlow) && mark('slow')}${statements.some(isRepeated) && mark('repeated')}`

const statementRow = ([sql, statement]: [string, Statement]): Html => html`<li><code>${sql}</code>
  <small>${statement.count > 1 && `${statement.count} times, `}${time(statement.total)}</small>${marksOf([statement])}${statement.failure && mark(statement.failure)}`

export function runRow(run: Run): Row {
  const { id, at, kind, title, route, needs, status, ms, queries, statements, fault } = run
  const guards = needs.map(({ name, outcome }, place) => [
    place > 0 && ', ',
    name,
    outcome !== 'passed' && mark(outcome),
  ])
  const markup = html`<details>
    <summary>
      <time>${at.toTimeString().slice(0, 8)}</time>
      <b class="${/^[45f]/.test(status ?? '') && 'bad'}">${status ?? 'running'}</b>
      <span>${kind !== 'request' && html`<small>${kind}</small> `}<code>${title}</code>${marksOf([...statements.values()])}${fault?.place && html`<br><code class="bad">${fault.place}</code>`}</span>
      <small>${queries} ${queries === 1 ? 'query' : 'queries'}${status && `, ${time(ms)}`}</small>
    </summary>
    ${kind !== 'job' && html`<p>Route: ${route ? html`<code>${route}</code>` : 'none'}<br>Guards and extractors: ${guards.length > 0 ? guards : 'none'}`}
    ${fault && html`<pre>${fault.stack}</pre>`}
    <ol>${[...statements].map(statementRow)}</ol>
  </details>`
  return [String(id), String(markup)]
}

/** A topic is a table, and after a line break the scope that it is narrowed to. */
function tablesOf(topics: readonly string[]): string {
  const tables = topics.flatMap((topic) => {
    const [table, scope] = topic.split('\n')
    if (scope === '') return []
    return table === '*'
      ? 'every live table'
      : `${table} (${scope ? `scope ${hideInJson(scope.slice(1))}` : 'all rows'})`
  })
  return tables.join(', ') || 'no live table'
}

export function watchRows(): Row[] {
  const counts = new Map<string, number>()
  for (const { target, route, topics } of census.watches) {
    const markup = String(
      html`<span><code>${hideInTarget(target, route)}</code><br>${tablesOf(topics)}</span>`,
    )
    counts.set(markup, (counts.get(markup) ?? 0) + 1)
  }
  return [...counts]
    .slice(0, MOST_ROWS)
    .map(([markup, count]) => [markup, `<div>${markup}<small>${count} watching</small></div>`])
}

export function jobRow(
  { id, name, state, attempts, runAt, payload, error, repeats }: QueuedJob,
  queue: number,
): Row {
  const button = (action: string, label: string): Html =>
    html`<button value="jobs/${queue}/${id}/${action}" aria-label="${label} job ${id}">${label}</button>`
  const markup = html`<div>
    <b class="${state === 'failed' && 'bad'}">${state}</b>
    <span><code>${name} ${JSON.stringify(hideInJson(payload))}</code><br>
      <small>Job ${id}, ${attempts} ${attempts === 1 ? 'attempt' : 'attempts'}${runAt && `, due ${runAt.toLocaleString('sv')}`}</small>
      ${error && html`<br><span class="bad">${hideInText(error)}</span>`}</span>
    ${state === 'failed' && button('retry', 'Retry')}${repeats ? html`<small>repeats</small>` : button('discard', 'Discard')}
  </div>`
  return [`${queue} ${id}`, String(markup)]
}
