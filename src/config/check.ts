import { log } from '../base/log';
import { parseMaster } from './master';
import { SETTINGS } from './table';
import { parseValue } from './values';

// Spark has hundreds of settings that pass through unlisted, so only a near miss counts as a slip.
const MAX_SLIPS = 2;
const seenNames = new Set<string>();

/** The insertions, deletions, replacements and swaps of neighbours that turn `a` into `b`. */
function editDistance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const row = (rows[i] = [i]);
    for (let j = 1; j <= b.length; j++) {
      const replace = rows[i - 1][j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1);
      const swapped = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      const swap = swapped ? rows[i - 2][j - 2] + 1 : Infinity;
      row[j] = Math.min(rows[i - 1][j] + 1, row[j - 1] + 1, replace, swap);
    }
  }
  return rows[a.length][b.length];
}

function intendedName(name: string): string | undefined {
  if (SETTINGS.has(`spark.${name}`)) return `spark.${name}`;
  let best: string | undefined;
  let fewest = MAX_SLIPS + 1;
  for (const known of SETTINGS.keys()) {
    if (known.endsWith('*') || Math.abs(known.length - name.length) >= fewest) continue;
    const slips = editDistance(name.toLowerCase(), known.toLowerCase());
    if (slips < fewest) [best, fewest] = [known, slips];
  }
  return best;
}

/** Throws on a bad value, and warns once about a name that looks misspelt. */
export function checkSetting(name: string, value: string, origin: string): void {
  const setting = SETTINGS.get(name);
  if (setting) {
    parseValue(name, setting, value, origin);
    if (name === 'spark.master') parseMaster(value, origin);
  } else if (!seenNames.has(name)) {
    seenNames.add(name);
    const intended = intendedName(name);
    if (intended)
      log('WARN', `Unknown setting ${name} (from ${origin}). Did you mean ${intended}?`);
  }
}
