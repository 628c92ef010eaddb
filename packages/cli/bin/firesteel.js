#!/usr/bin/env node
import { existsSync } from 'node:fs'

// Only the framework's own repository has this file. There the command runs from source, with no build first.
const fromSource = new URL('../source/main.js', import.meta.url)
await import(existsSync(fromSource) ? fromSource.href : '../dist/main.js')
