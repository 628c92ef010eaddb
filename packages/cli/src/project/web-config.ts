import { defaultClientConditions, type InlineConfig } from 'vite'
import { browserBoundary } from './browser-boundary.ts'
import { isFromSource, withSourceCondition } from './framework-packages.ts'
import type { Project } from './project.ts'

const configFiles = ['ts', 'mts', 'js', 'mjs'].map((extension) => `vite.config.${extension}`)

/** What `dev` and `build` both lay over the app's own Vite configuration. */
export function webConfig(project: Project): InlineConfig {
  const configFile = configFiles.find((name) => project.has(name))
  return {
    configFile: configFile ? project.path(configFile) : false,
    root: project.path('src/web'),
    clearScreen: false,
    resolve: {
      tsconfigPaths: true,
      ...(isFromSource && { conditions: withSourceCondition(defaultClientConditions) }),
    },
    plugins: [browserBoundary(project)],
  }
}
