import type { Plugin } from 'vite'

const ADDRESS = '/@firesteel/fault-panel.js'

const style = `
  section { position: fixed; inset: auto 1rem 1rem auto; box-sizing: border-box; width: min(40rem, 100vw - 2rem);
    max-height: 50vh; margin: 0; padding: 0.75rem 1rem; overflow: auto; overflow-wrap: anywhere; color-scheme: light dark;
    border: 1px solid light-dark(#b3261e, #ffb4ab); border-radius: 0.5rem; font: 0.875rem/1.5 system-ui, sans-serif }
  button { float: right; margin-left: 1rem; font: inherit }
  b { color: light-dark(#b3261e, #ffb4ab) }
  p, pre { margin: 0.25rem 0; white-space: pre-wrap }
  code, pre { font: 0.8125rem/1.5 ui-monospace, monospace }
  summary { cursor: pointer }`

// It leaves the page usable, and its closed root keeps its text from the page's own tests.
const script = `
const host = document.createElement('div')
const root = host.attachShadow({ mode: 'closed' })
root.innerHTML = '<section popover="manual" aria-label="Server fault"><button>Close</button>' +
  '<b>The server failed</b> <code></code><p></p><details><summary>Stack</summary><pre></pre></details></section>'
root.adoptedStyleSheets = [new CSSStyleSheet()]
root.adoptedStyleSheets[0].replaceSync(${JSON.stringify(style)})
root.querySelector('button').onclick = () => host.remove()

addEventListener('firesteel:fault', ({ detail: { message, place, stack } }) => {
  root.querySelector('code').textContent = place ? 'at ' + place : ''
  root.querySelector('p').textContent = message
  root.querySelector('pre').textContent = [stack].flat().join('\\n')
  document.body.append(host)
  root.firstChild.showPopover()
})
`

/** Has each page show the place and the stack of a server fault that one of its own calls or watches met. */
export const faultPanel: Plugin = {
  name: 'firesteel:fault-panel',
  resolveId: (id) => (id === ADDRESS ? id : undefined),
  load: (id) => (id === ADDRESS ? script : undefined),
  transformIndexHtml: () => [
    { tag: 'script', attrs: { type: 'module', src: ADDRESS }, injectTo: 'head-prepend' },
  ],
}
