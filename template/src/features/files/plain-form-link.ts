import type { Plugin } from 'vite'

/** Adds a link to index.html that only browsers without JavaScript show. */
export const plainFormLink: Plugin = {
  name: 'plain-form-link',
  transformIndexHtml: () => [
    {
      tag: 'noscript',
      injectTo: 'body',
      children: '<p class="notice"><a href="/api/files/form">Upload files without JavaScript</a></p>',
    },
  ],
}
