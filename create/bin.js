#!/usr/bin/env node
import { existsSync } from 'node:fs'

// In a checkout the generator is built first, so that it never hands out yesterday's code.
const builder = new URL('../scripts/steps/build.js', import.meta.url)
if (existsSync(builder)) {
  const { script } = await import(new URL('run.js', builder).href)
  await script((await import(builder.href)).build)
}
if (!process.exitCode) await import(new URL('dist/main.js', import.meta.url).href)
