import type { Input } from '../../command-line/command.ts'
import { UsageError } from '../../command-line/failure.ts'
import { carryOut } from '../carry-out.ts'
import { identifier } from '../identifiers.ts'
import { listsFeatures } from '../resource/app-traits.ts'
import { Words } from '../words.ts'

const migrationFile = (
  name: Words,
  constant: string,
  at: string | undefined,
): string => `import type { Migration } from '@firesteel/db'

export const ${constant}: Migration = {
  name: '${name.kebab}',${at ? `\n  at: '${at}',` : ''}
  async up(_db) {
    // Such as: await db.schema.alterTable('users').addColumn('nickname', 'text').execute()
  },
  async down(_db) {
    // Such as: await db.schema.alterTable('users').dropColumn('nickname').execute()
  },
}
`

export function migrationCommand(input: Input): Promise<void> {
  const name = Words.read(input.operands[0] ?? '', 'a migration', 100)
  if (name.kebab.startsWith('firesteel')) {
    throw new UsageError(
      'Names that start with "firesteel" are kept for the framework\'s migrations. Choose another.',
    )
  }
  const constant = identifier(name.camel, 'Migration')
  const from = `src/db/migrations/${name.kebab}.ts`
  return carryOut(input, (names, project) => {
    names.refuse({ migration: name.kebab })
    return {
      files: { [from]: migrationFile(name, constant, listsFeatures(project) ? names.nextTime() : undefined) },
      wires: [{ slot: 'migrations', name: constant, from }],
      next: `Write its up and down in ${from}, and bring the table's type into line.\nIt is applied when the app next starts, or by: npm run firesteel -- db migrate`,
    }
  })
}
