export const frameworkPackages = [
  'firesteel',
  ...['headers', 'client', 'db', 'redis', 's3', 'app', 'accounts', 'files'].map(
    (name) => `@firesteel/${name}`,
  ),
]

/** Whether this is the framework's own repository, where the packages run from source. */
export const isFromSource = import.meta.url.endsWith('.ts')

export function withSourceCondition(conditions: readonly string[]): string[] {
  return isFromSource ? ['firesteel-source', ...conditions] : [...conditions]
}

/** The package that an import names, or `undefined` if it names a file. */
export function packageOf(specifier: string): string | undefined {
  return /^(?:@[\w.-]+\/)?\w[\w.-]*(?=\/|$)/.exec(specifier)?.[0]
}
