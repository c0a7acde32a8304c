export type Cell = string | number;

/** Prints a Markdown table, ready for docs/performance.md. */
export function printTable(
  title: string,
  head: readonly string[],
  rows: readonly (readonly Cell[])[],
): void {
  const line = (cells: readonly Cell[]): string => `| ${cells.map(shown).join(' | ')} |`;
  const rule = head.map((_, column) => (column === 0 ? '---' : '--:'));
  console.log([`\n### ${title}\n`, line(head), line(rule), ...rows.map(line)].join('\n'));
}

export function times(ratio: number): string {
  return `${ratio.toFixed(ratio < 3 ? 2 : 1)}×`;
}

function shown(cell: Cell): string {
  if (typeof cell === 'string') return cell;
  return Number.isInteger(cell) || cell >= 100
    ? Math.round(cell).toLocaleString('en')
    : cell.toPrecision(cell < 1 ? 2 : 3);
}
