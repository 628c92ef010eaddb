import { type Application, type Html, html, launch, reply, router } from 'firesteel'
import type { Fault } from '../project/fault.ts'

const NEXT_RUN = '/@firesteel/next-run'

function faultPage({ message, location, excerpt }: Fault): Html {
  return html`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>The server cannot start</title>
<link rel="icon" href="data:,">
<style>
  :root { color-scheme: light dark; font: 16px/1.5 system-ui, sans-serif }
  main { max-width: 56rem; margin: 3rem auto; padding: 0 1rem }
  h1 { font-size: 1.5rem; color: light-dark(#b3261e, #ffb4ab) }
  h2, pre { font: 0.9rem/1.5 ui-monospace, monospace }
  h2 { font-weight: 700; margin-top: 1.5rem }
  pre { white-space: pre-wrap; overflow-wrap: anywhere }
  h2 + pre { padding: 1rem; border-radius: 0.5rem; background: light-dark(#f3f1ef, #262322) }
</style>
<main>
  <h1>The server cannot start</h1>
  <pre>${message}</pre>
  ${location ? html`<h2>${location}</h2><pre>${excerpt}</pre>` : ''}
  <p>This page reloads when you save.</p>
</main>
<script type="module">
  const ask = () => fetch('${NEXT_RUN}').then(() => location.reload(), () => setTimeout(ask, 1000))
  ask()
</script>
</html>`
}

/** Stands in for an app that did not start: a page for browsers, and the usual error JSON for the rest. */
export function launchFaultApp(fault: Fault): Promise<Application> {
  const message = fault.location ? `${fault.location}: ${fault.message}` : fault.message
  const app = router().use(async (request) => {
    if (request.path === NEXT_RUN) {
      await new Promise<void>((resolve) => request.app.onClose(resolve))
      return reply.text('')
    }
    const answer = request.headers.get('accept')?.includes('text/html')
      ? reply.html(faultPage(fault))
      : reply.json({
          error: 'Internal Server Error',
          message,
          status: 500,
          error_type: 'internal_error',
          error_code: 'LAUNCH_FAILED',
          metadata: {},
          timestamp: new Date().toISOString(),
        })
    return answer.status(500).header('cache-control', 'no-store')
  })
  return launch(app, { log: { level: 'silent' } })
}
