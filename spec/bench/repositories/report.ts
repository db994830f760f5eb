/** Prints a Markdown table. Numbers are rounded. */
export function printTable(head: readonly string[], rows: readonly (string | number)[][]): void {
  const show = (cell: string | number): string =>
    typeof cell === 'number' ? Math.round(cell).toLocaleString('en') : cell;
  for (const row of [head, head.map(() => '---'), ...rows]) console.log(`| ${row.map(show).join(' | ')} |`);
  console.log();
}

export function verdict(figure: number, atMost: number, unit = 'x'): string {
  return `at most ${atMost}${unit}: ${figure <= atMost ? 'met' : 'MISSED'}`;
}
