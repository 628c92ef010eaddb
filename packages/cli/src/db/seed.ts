import { migrate, type Seed, seed } from '@firesteel/db'
import type { Input } from '../command-line/command.ts'
import { CommandError } from '../command-line/failure.ts'
import { chooseProfile } from '../project/profile.ts'
import { withDatabase } from './app-database.ts'

export function seedCommand(input: Input): Promise<void> {
  const profile = chooseProfile(input.values.profile)
  if (profile !== 'development') {
    throw new CommandError(
      `Seeds hold sample accounts with known passwords, so they run in development only, and the profile is "${profile}". Put data that every profile needs in a migration.`,
    )
  }
  return withDatabase(input, async ({ db, location, migrations, read }) => {
    const seeds = await read<Seed<unknown>[]>('src/db/seeds.ts', 'seeds')
    for (const name of await migrate(db, migrations)) console.log(`Applied ${name}`)
    const names = await seed(db, seeds)
    console.log(
      names.length > 0 ? `Seeded ${location}: ${names.join(', ')}` : 'src/db/seeds.ts lists no seed.',
    )
  })
}
