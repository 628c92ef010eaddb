/** The line width that the app's formatter is set to. */
export function lineWidth(read: (path: string) => string | undefined): number {
  const settings = read('biome.json') ?? read('biome.jsonc') ?? ''
  return Number(/"lineWidth"\s*:\s*(\d+)/.exec(settings)?.[1] ?? 80)
}
