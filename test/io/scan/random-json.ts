import type { JsonPath } from '../../../src/io/scan/scan';
import { digits, mutated, type Random } from './support';

const LONG = 'a name of more than sixteen units';
const NAMES = ['a', 'b', 'ab', 'ac', '', '0', 'é', '__proto__', LONG, `${LONG}!`, `${LONG}?`];
const KEYS = [...NAMES, 'a', 'b', 'sixteen units ..', '漢', 'ÿ'];
const STRING_PIECES = ['x', 'some longer words ', ...'é漢😀\u2028\x7f {}[],:!#', 'NaN'];
const ESCAPES = ['\\n', '\\"', '\\\\', '\\/', '\\u00e9', '\\uD83D', '\\b\\f\\r\\t'];
const FAULTS = [...'"\\{}[],:.-+eE0 1ux\t\0\x1f\x0b\u00a0\ufeff\u0122', 'NaN', '-Infinity', '\\u'];

export function randomPaths(random: Random): JsonPath[] {
  const paths: JsonPath[] = [];
  for (let count = random.below(10); count > 0; count--) {
    const parent = random.below(2) * random.below(paths.length + 1);
    const name = random.pick(['a', 'b', 'sixteen units ..', ...NAMES]);
    if (!paths.some((path) => path.parent === parent && path.name === name)) {
      paths.push({ parent, name });
    }
  }
  return paths;
}

/** A valid text, with `spaces` between its tokens. */
export function randomJson(random: Random, spaces: string[], depth = 3): string {
  const { below, pick, many, text } = random;
  const space = (): string => (below(4) > 0 ? '' : text(spaces, 2));
  const inner = (): string => space() + randomJson(random, spaces, depth - 1) + space();
  const kind = depth === 3 && below(4) > 0 ? 5 : below(depth > 0 ? 7 : 4);
  if (kind === 0) return pick(['true', 'false', 'null']);
  if (kind === 1) return `"${text(below(3) > 0 ? STRING_PIECES : ESCAPES, 4)}"`;
  if (kind <= 3) {
    const whole = digits(random, pick([2, 8, 20])).replace(/^0+(?=\d)/, '');
    const fraction = pick(['', `.${digits(random, pick([2, 16]))}`]);
    return pick(['', '-']) + whole + fraction + (below(8) > 0 ? '' : pick(['e3', 'E-2', 'e+400']));
  }
  if (kind === 4) return `[${many(3, inner).join() || space()}]`;
  const keys = many(5, () => (below(60) > 0 ? pick(KEYS) : '\\u0061'));
  const members = (below(10) > 0 ? [...new Set(keys)] : keys).map(
    (key) => `${space()}"${key}"${space()}:${inner()}`,
  );
  return `{${members.join() || space()}}`;
}

/** Usually no longer valid. */
export function spoiled(random: Random, json: string): string {
  const kind = random.below(12);
  if (kind === 0) return json.slice(0, random.below(json.length));
  if (kind === 1) return json + random.pick(['', ' ']) + json;
  if (kind === 2) return '['.repeat(70) + json + ']'.repeat(70);
  return mutated(random, json, FAULTS);
}
