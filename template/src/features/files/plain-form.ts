import { type FileInfo, listFiles } from '@firesteel/files'
import { html, optional, router } from 'firesteel'
import { Db } from '../../services.ts'
import { currentUser } from '../accounts/guards.ts'
import { formatSize } from './format-size.ts'
import { MAX_DESCRIPTION } from './limits.ts'

const signInForm = html`
  <form method="post" action="/api/accounts/login?next=/api/files/form">
    <label>Email <input name="email" type="email" autocomplete="username" required></label>
    <label>Password <input name="password" type="password" autocomplete="current-password" required></label>
    <button>Sign in</button>
  </form>`

const uploadForm = html`
  <form method="post" action="/api/files?plain" enctype="multipart/form-data">
    <label>Description <input name="description" maxlength="${MAX_DESCRIPTION}"></label>
    <label>Files to upload <input name="files" type="file" multiple required></label>
    <button>Upload</button>
  </form>`

const row = ({ id, name, size, description }: FileInfo) =>
  html`<li><a href="/api/files/${id}/content?download">${name}</a> (${formatSize(size)}) ${description}</li>`

const page = (files: FileInfo[] | undefined) => html`<!doctype html>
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
    ${files ? uploadForm : signInForm}
    ${files?.length ? html`<h2>Your latest files</h2><ul>${files.map(row)}</ul>` : ''}
  </main>
</html>`

/** The page for browsers that run no JavaScript. The `html` tag escapes every value. */
export const plainForm = router().get(
  '/form',
  { user: optional(currentUser), db: Db },
  async ({ user, db }) => page(user && (await listFiles(db, user.id, { limit: 50 })).items),
  { summary: 'A plain HTML form for uploading' },
)
