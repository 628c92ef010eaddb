import { type Html, html } from 'firesteel'
import { MOST_RUNS, REPEATED_QUERY, SLOW_QUERY } from './recorder.ts'

export const INSPECTOR = '/__inspector'

export const isForInspector = (url = ''): boolean =>
  url.startsWith(INSPECTOR) && /^(?:$|[/?])/.test(url.slice(INSPECTOR.length))

export const script = `
const status = document.querySelector('[role=status]')
const shown = new WeakMap()

function update(list, rows) {
  const wanted = new Map(rows)
  for (const item of [...list.children]) if (!wanted.has(item.dataset.key)) item.remove()
  const items = new Map([...list.children].map((item) => [item.dataset.key, item]))
  for (const [at, [key, markup]] of rows.entries()) {
    const item = items.get(key) ?? document.createElement('li')
    item.dataset.key = key
    if (list.children[at] !== item) list.insertBefore(item, list.children[at] ?? null)
    if (shown.get(item) === markup) continue
    const wasOpen = item.firstChild?.open
    item.innerHTML = markup
    if (wasOpen) item.firstChild.open = true
    shown.set(item, markup)
  }
}

const events = new EventSource('${INSPECTOR}/events')
events.onopen = () => (status.textContent = '')
events.onerror = () => (status.textContent = 'The dev server does not answer.')
events.onmessage = ({ data }) => {
  for (const [id, rows] of Object.entries(JSON.parse(data))) update(document.getElementById(id), rows)
}

document.addEventListener('click', async ({ target }) => {
  if (!target.matches('button')) return
  const response = await fetch('${INSPECTOR}/' + target.value, { method: 'POST' })
  status.textContent = response.ok ? '' : (await response.json()).message
})
`

export const page = (hasMailbox: boolean): Html => html`<!doctype html>
<html lang="en">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Inspector</title>
<link rel="icon" href="data:,">
<style>
  :root { color-scheme: light dark; font: 0.9375rem/1.5 system-ui, sans-serif; overflow-wrap: anywhere }
  main { max-width: 84rem; margin: 1.5rem auto; padding: 0 1rem }
  header { display: flex; gap: 1rem; align-items: baseline }
  .columns { display: grid; gap: 0 2rem; align-items: start }
  @media (min-width: 64rem) { .columns { grid-template-columns: 3fr 2fr } }
  h1, h2, p { margin: 0.5rem 0 }
  ul { margin: 0 0 1.5rem; padding: 0; list-style: none }
  ul:empty::after { content: 'None.' }
  ul > li { padding: 0.375rem 0; border-top: 1px solid #8884 }
  summary, li > div { display: flex; gap: 0.75rem; align-items: baseline }
  summary { cursor: pointer }
  summary::before { content: '▸' / '' }
  [open] > summary::before { content: '▾' / '' }
  summary > *, li > div > * { flex: none }
  summary > span, li > div > span { flex: 1 }
  details > p, pre, ol { margin: 0.5rem 0 0.5rem 1.25rem }
  ol { padding-left: 1.25rem }
  ol > li { margin-block: 0.375rem }
  pre { white-space: pre-wrap }
  code, pre, time { font: 0.8125rem ui-monospace, monospace }
  small, time { color: light-dark(#595959, #b0b0b0) }
  mark { padding: 0 0.375rem; border-radius: 0.25rem; background: #ffdf8e; white-space: nowrap }
  .bad, [role='status'] { color: light-dark(#b3261e, #ffb4ab) }
</style>
<main>
  <header><h1>Inspector</h1>${hasMailbox && html`<a href="/mailbox">Mailbox</a>`}<p role="status"></p></header>
  <div class="columns">
    <section>
      <h2>Requests</h2>
      <p><small>The last ${MOST_RUNS}, with runs of watches and jobs. A query is slow from ${SLOW_QUERY} ms, and repeated from ${REPEATED_QUERY} times.</small></p>
      <ul id="runs" aria-label="Requests"></ul>
    </section>
    <div>
      <section><h2>Watches</h2><ul id="watches" aria-label="Watches"></ul></section>
      <section><h2>Jobs</h2><ul id="jobs" aria-label="Jobs"></ul></section>
    </div>
  </div>
</main>
<script type="module" src="${INSPECTOR}/script"></script>
</html>`
