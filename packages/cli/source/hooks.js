// Module hooks that let Node.js 20 run the workspace's packages from their TypeScript source.
import { readFileSync } from 'node:fs'
import { fileURLToPath } from 'node:url'
import { transformSync } from 'rolldown/utils'

// The compiler rewrites a tagged template that holds "</script" into a call of this.
const taggedTemplate = 'export default (strings, raw = [...strings]) => Object.assign(strings, { raw })'

export function resolve(specifier, context, next) {
  if (specifier === '@oxc-project/runtime/helpers/taggedTemplateLiteral') {
    return { url: `data:text/javascript,${encodeURIComponent(taggedTemplate)}`, shortCircuit: true }
  }
  return next(specifier, { ...context, conditions: ['firesteel-source', ...context.conditions] })
}

export function load(url, context, next) {
  if (!url.startsWith('file:') || !url.endsWith('.ts')) return next(url, context)
  const file = fileURLToPath(url)
  const { code, map, errors } = transformSync(file, readFileSync(file, 'utf8'), {
    target: 'esnext',
    sourcemap: true,
    tsconfig: false,
  })
  if (errors.length > 0) throw new SyntaxError(errors[0].message)
  const inline = Buffer.from(JSON.stringify(map)).toString('base64')
  const source = `${code}\n//# sourceMappingURL=data:application/json;base64,${inline}`
  return { format: 'module', source, shortCircuit: true }
}
