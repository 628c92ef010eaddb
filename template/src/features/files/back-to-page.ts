import { Accept, negotiateType } from '@firesteel/headers'
import { type Middleware, reply } from 'firesteel'

/** A browser that sent a plain form would show our JSON. It gets a page instead: with `?plain`, the scriptless one. */
export const backToPage: Middleware = async (request, next) => {
  const answer = await next()
  const wanted = negotiateType(request.headers.get(Accept), ['application/json', 'text/html'])
  if (answer.statusCode !== 201 || wanted !== 'text/html') return answer
  return reply.redirect(request.url.searchParams.has('plain') ? '/api/files/form' : '/files')
}
