import { Accept, negotiateType } from '@firesteel/headers'
import type { ErrorBody } from '../errors/http-error.ts'
import { type Html, html } from '../http/html.ts'
import type { HttpRequest } from '../http/http-request.ts'
import { errorBody, errorReply } from '../replies/error-reply.ts'
import type { Catcher } from '../routing/catchers.ts'
import { reply } from './reply.ts'

function plainPage({ status, error, message, metadata }: ErrorBody): Html {
  return html`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<title>${status} ${error}</title>
<main>
<h1>${status} ${error}</h1>
${message !== error && html`<p>${message}</p>`}
${typeof metadata.place === 'string' && html`<p>At <code>${metadata.place}</code></p>`}
${Array.isArray(metadata.stack) && html`<pre>${metadata.stack.join('\n')}</pre>`}
</main>
</html>`
}

/**
 * A catcher that gives browsers an HTML page and other clients the usual JSON.
 * `render` gets what that JSON would hold, so a page cannot leak more than it does.
 */
export function errorPage(
  render: (error: ErrorBody, request: HttpRequest) => Html | Promise<Html> = plainPage,
): Catcher {
  return async (error, request) => {
    const wanted = negotiateType(request.headers.get(Accept), ['application/json', 'text/html'])
    if (wanted !== 'text/html') return errorReply(error, request).vary('accept')
    return reply.html(await render(errorBody(error, request), request)).vary('accept')
  }
}
