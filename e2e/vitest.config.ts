import { defineConfig } from 'vitest/config'
import slow from '../vitest.slow.config.ts'

export default defineConfig({
  ...slow,
  test: { ...slow.test, include: ['e2e/**/*.test.ts'], maxWorkers: 2, env: { APP_WORKERS: '2' } },
})
