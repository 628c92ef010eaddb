function align(table: string): string {
  const rows = table
    .trimEnd()
    .split('\n')
    .map((row) =>
      row
        .split(/(?<!\\)\|/)
        .slice(1, -1)
        .map((cell) => cell.trim()),
    )
  const [header = [], rule = [], ...body] = rows
  if (!rule.every((cell) => /^-+$/.test(cell))) return table
  const widths = header.map((_, column) =>
    Math.max(3, ...[header, ...body].map((row) => row[column]?.length ?? 0)),
  )
  return [header, widths.map((width) => '-'.repeat(width)), ...body]
    .map((row) => `| ${row.map((cell, column) => cell.padEnd(widths[column] ?? 0)).join(' | ')} |\n`)
    .join('')
}

/** Lines up the columns of a page's tables again after an edit, as the app's formatter wants them. */
export function alignTables(markdown: string): string {
  return markdown.replace(/^(?:\|.*\|\n){2,}/gm, align)
}
