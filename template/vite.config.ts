import react from '@vitejs/plugin-react'
import { defineConfig } from 'vite'
import { plainFormLink } from './src/features/files/plain-form-link.ts'

export default defineConfig({
  root: 'src/web',
  plugins: [react(), plainFormLink],
  build: {
    outDir: '../../dist/web',
    emptyOutDir: true,
    // An inlined asset is a data: address, which the content security policy would have to allow.
    assetsInlineLimit: 0,
  },
})
