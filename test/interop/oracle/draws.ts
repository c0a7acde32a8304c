import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { Random } from '../../../src/task/random';
import type { Args } from './pipeline';

const integers = [0, 1, 2, 3, 5, 8, 64, 1000, -1, -2, -7, -64, 2 ** 31 - 1, -(2 ** 31)];
// 'Aa' and 'BB' share a hash, and 'polygenelubricants' has the least one. By code point the last
// two are in the other order.
const strings = [
  '',
  'a',
  'b',
  'B',
  'ab',
  'Aa',
  'BB',
  '1',
  '10',
  'a b',
  'polygenelubricants',
  'é',
  '😀',
  'ｚ',
];

const keyDomains = [
  integers,
  integers,
  strings,
  strings,
  [null, null, ...integers.slice(6)],
  [null, null, ...strings.slice(6)],
  [1, '1', 0, '0', '', null, 'null', -1],
  [0, 1, -1].flatMap((number) => ['a', 'b'].map((string) => [number, string])),
];

/** The random choices of one pipeline. Its steps share keys and often a partitioner. */
export class Draws extends Random {
  private readonly keys = this.shuffle([...this.pick<unknown[]>(keyDomains)]).slice(
    0,
    this.from(2, 9),
  );
  private readonly usualParts = this.parts();

  from(least: number, most: number): number {
    return least + this.below(most - least + 1);
  }

  chance(probability: number): boolean {
    return this.next() < probability;
  }

  pick<T>(choices: readonly T[]): T {
    return choices[this.below(choices.length)];
  }

  args(): Args {
    return {
      n: this.from(1, 7),
      flag: this.chance(0.5),
      explicit: this.chance(0.7),
      parts: this.chance(0.5) ? this.usualParts : this.parts(),
      keys: this.shuffle([...this.keys]),
      ordered: false,
    };
  }

  /** What a source reads. Files are written into `folder`. */
  input(source: string, folder: string): Partial<Args> {
    if (source === 'textFile') return { path: this.many(1, 2, () => this.file(folder)).join(',') };
    if (source === 'range') {
      const [start, step] = [this.from(-9, 9), this.pick([1, 1, 2, 7, -1, -3])];
      return { data: [start, start + Math.sign(step) * this.from(-2, 30), step] };
    }
    const key = () => this.pick(this.keys);
    const pair = () => [key(), this.chance(0.1) ? null : this.from(-3, 6)];
    return { data: this.many(0, this.pick([3, 12, 30]), this.chance(0.7) ? pair : key) };
  }

  private many<T>(least: number, most: number, make: () => T): T[] {
    return Array.from({ length: this.from(least, most) }, make);
  }

  private parts(): Args['parts'] {
    const kind = this.pick(['default', 'default', 'count', 'hash', 'custom'] as const);
    return { kind, count: this.chance(0.05) ? 12 : this.from(1, 5) };
  }

  private file(folder: string): string {
    const ends = this.pick([['\n'], ['\r\n'], ['\n', '\r\n', '\r']]);
    const lines = this.many(0, 14, () => this.pick(strings) + this.pick(ends));
    const contents = [this.chance(0.15) ? '\ufeff' : '', ...lines, this.pick(['', 'end'])].join('');
    const path = join(folder, `${this.below(2 ** 40)}.${this.chance(0.15) ? 'gz' : 'txt'}`);
    writeFileSync(path, path.endsWith('.gz') ? gzipSync(contents) : contents);
    return path;
  }
}
