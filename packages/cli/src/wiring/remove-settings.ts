import { lineWidth } from './line-width.ts'
import { removeMember } from './lists.ts'
import { SourceFile } from './source-file.ts'

const configFile = 'src/config.ts'
const exampleFile = '.env.example'

function isRead(files: ReadonlyMap<string, string>, setting: string): boolean {
  const name = new RegExp(`\\b${setting}\\b`)
  const isCode = (path: string): boolean => path !== configFile && /^src\/.*(?<!\.test)\.tsx?$/.test(path)
  return [...files].some(([path, text]) => isCode(path) && name.test(text))
}

/** Drops the paragraph that is about this setting alone, or else only its line. */
function withoutExample(example: string, setting: string): string {
  const line = new RegExp(`^(# ?)?${setting}=.*\n?`, 'm')
  const paragraphs = example
    .trimEnd()
    .split('\n\n')
    .flatMap((paragraph) => {
      const rest = paragraph.replace(line, '').trimEnd()
      return rest === paragraph || /^(# ?)?[A-Z\d_]+=/m.test(rest) ? rest : []
    })
  return `${paragraphs.join('\n\n')}\n`
}

/** Takes out of `after` each setting that code read before, and that no code reads any more. */
export function removeUnreadSettings(before: ReadonlyMap<string, string>, after: Map<string, string>): void {
  const file = new SourceFile(
    configFile,
    after.get(configFile) ?? '',
    lineWidth((path) => after.get(path)),
  )
  for (const node of file.nodes) {
    const setting = node.type === 'ObjectProperty' ? file.textOf(node.key) : ''
    const list = file.parentOf(node)
    if (list?.type !== 'ObjectExpression' || !/^[A-Z][A-Z\d_]+$/.test(setting)) continue
    if (!isRead(before, setting) || isRead(after, setting)) continue
    after.set(configFile, removeMember(file, list, node).text)
    const example = after.get(exampleFile)
    if (example) after.set(exampleFile, withoutExample(example, setting))
    // The file's positions have moved, so the rest is looked for afresh.
    removeUnreadSettings(before, after)
    return
  }
}
