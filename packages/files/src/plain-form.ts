import { currentUser } from '@firesteel/accounts'
import { Db } from '@firesteel/app'
import { Accept, negotiateType } from '@firesteel/headers'
import { html, type Middleware, optional, reply, router } from 'firesteel'
import { formatSize } from './browser/format-size.ts'
import { listFiles } from './queries.ts'
import type { FileInfo } from './schema.ts'

const signInForm = html`
  <form method="post" action="/api/accounts/login?next=/api/files/form">
    <label>Email <input name="email" type="email" autocomplete="username" required></label>
    <label>Password <input name="password" type="password" autocomplete="current-password" required></label>
    <button>Sign in</button>
  </form>`

const uploadForm = (longestDescription: number) => html`
  <form method="post" action="/api/files?plain" enctype="multipart/form-data">
    <label>Description <input name="description" maxlength="${longestDescription}"></label>
    <label>Files to upload <input name="files" type="file" multiple required></label>
    <button>Upload</button>
  </form>`

const row = ({ id, name, size, description }: FileInfo) =>
  html`<li><a href="/api/files/${id}/content?download">${name}</a> (${formatSize(size)}) ${description}</li>`

const page = (files: FileInfo[] | undefined, longestDescription: number) => html`<!doctype html>
<html lang="en">
  <meta name="viewport" content="width=device-width, initial-scale=1">
  <title>Files</title>
  <link rel="icon" href="/icon.svg">
  <style>
    :root { color-scheme: light dark; font: 1rem/1.5 system-ui, sans-serif; overflow-wrap: anywhere }
    main { max-width: 30rem; margin: 2rem auto; padding: 0 0.5rem }
    label { display: grid; gap: 0.25rem; margin-bottom: 1rem }
    input, button { min-width: 0; padding: 0.4rem 0.75rem; font: inherit }
  </style>
  <main>
    <h1>Files</h1>
    ${files ? uploadForm(longestDescription) : signInForm}
    ${files?.length ? html`<h2>Your latest files</h2><ul>${files.map(row)}</ul>` : ''}
  </main>
</html>`

/** The page for browsers that run no JavaScript, to merge under `/api/files`. The `html` tag escapes every value. */
export const plainForm = ({ longestDescription }: { longestDescription: number }) =>
  router().get(
    '/form',
    { user: optional(currentUser), db: Db },
    async ({ user, db }) =>
      page(user && (await listFiles(db, user.id, { limit: 50 })).items, longestDescription),
    { summary: 'A plain HTML form for uploading' },
  )

/** A browser that sent a plain form would show our JSON. It gets a page instead: with `?plain`, the scriptless one. */
export const backToPage: Middleware = async (request, next) => {
  const answer = await next()
  const wanted = negotiateType(request.headers.get(Accept), ['application/json', 'text/html'])
  if (answer.statusCode !== 201 || wanted !== 'text/html') return answer
  return reply.redirect(request.url.searchParams.has('plain') ? '/api/files/form' : '/files')
}
