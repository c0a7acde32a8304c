import { deepStrictEqual } from 'node:assert';
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, it } from 'vitest';
import { seeded } from '../harness';
import { randomJson, randomPaths, spoiled } from './random-json';
import { SCALE, SEED, built, checkCells, digits, mutated, region } from './support';

const { JsonScanner, bytes, kernels, words } = built;

describe('the text kernels, against plain JavaScript', () => {
  const random = seeded(SEED);

  /** Puts a text among others, which a kernel must not heed. */
  function placed(text: string, neighbours: string[]): [start: number, end: number] {
    const before = random.text(neighbours, 17);
    region.clear();
    const start = region.shadow(before + text + random.text(neighbours, 20)) + before.length;
    return [start, start + text.length];
  }

  it('write a byte for each unit', () => {
    for (let round = 0; round < 1000 * SCALE; round++) {
      const text = random.text([...'a\0éþÿĀ漢\u8022\uffff😀', '\ud800'], 40);
      const [start, end] = placed(text, ['b']);
      const expected = text.split('').map((unit) => Math.min(255, unit.charCodeAt(0)));
      deepStrictEqual([...bytes.subarray(start, end)], expected);
    }
  });

  it('find, skip and count fields', () => {
    for (let round = 0; round < 5000 * SCALE; round++) {
      const separator = random.pick([' ', ',', 'é']);
      const text = random.text([separator, 'a', 'Ġ', 'a-field-of-some-length'], 30);
      const [start, end] = placed(text, [separator, 'b']);
      const [unit, fields] = [separator.charCodeAt(0), text.split(separator)];
      deepStrictEqual(kernels.find(start, end, unit), start + fields[0].length);
      deepStrictEqual(kernels.countFields(start, end, unit), fields.length);
      const count = 1 + random.below(fields.length + 1);
      const skipped = Math.min(kernels.skipFields(start, end, unit, count), end + 1);
      deepStrictEqual(skipped, start + fields.slice(0, count).join(separator).length + 1);
    }
  });

  it('split lines', () => {
    for (let round = 0; round < 3000 * SCALE; round++) {
      const text = random.text(['\n', '\r', '\r\n', 'a', '\u010a', 'a line of some length'], 20);
      const [start, end] = placed(text, ['\n', '\r', 'b']);
      const [starts, ends] = [region.allot(256), region.allot(256)];
      const count = kernels.splitLines(start, end, starts, ends);
      words[(ends >> 2) + count] = end;
      const lines = Array.from({ length: count + 1 }, (_, i) =>
        text.slice(words[(starts >> 2) + i] - start, words[(ends >> 2) + i] - start),
      );
      deepStrictEqual(lines, text.split(/\r\n?|\n/));
    }
  });

  it('read just the plain decimals of up to 15 digits, as Number does', () => {
    for (let round = 0; round < 30_000 * SCALE; round++) {
      const fraction = random.pick(['', `.${digits(random, 12)}`]);
      let text = random.pick(['', '-']) + digits(random, random.pick([3, 18])) + fraction;
      if (random.below(3) === 0) text = mutated(random, text, [...'-+.e /:°¹漢']);
      const isPlain = /^-?\d+(\.\d+)?$/.test(text) && text.replace(/\D/g, '').length <= 15;
      const value = kernels.decimal(...placed(text, [...'1.-']));
      deepStrictEqual([text, value], [text, isPlain ? Number(text) : NaN]);
    }
  });

  it('find in JSON what JSON.parse finds, and call malformed only what it refuses', () => {
    const seen = { accepted: 0, malformed: 0, givenUp: 0 };
    for (let round = 0; round < 15_000 * SCALE; round++) {
      const valid = random.text([' '], 1) + randomJson(random, [...' \t\r\n']);
      const text = random.below(2) === 0 ? valid : spoiled(random, valid);
      const [start, end] = placed(text, [...'"}]1e ']);
      const paths = randomPaths(random);
      const { table, stride } = JsonScanner.of(region, paths)!;
      const [cells, after] = [region.allot(stride), bytes[end]];
      if (kernels.scanJson(start, end, table, cells) === 1) {
        seen.accepted++;
        checkCells(cells, paths, JSON.parse(text), (a, b) => text.slice(a - start, b - start));
      } else if (kernels.wasMalformedJson()) {
        seen.malformed++;
        expect(() => JSON.parse(text), text).toThrow(SyntaxError);
      } else seen.givenUp++;
      deepStrictEqual(bytes[end], after);
    }
    expect(seen.malformed).toBeGreaterThan(seen.accepted / 3);
    expect(seen.givenUp).toBeLessThan(seen.accepted / 5);
  });

  it('have no scanner for a name that a shadow cannot show, or without room', () => {
    region.clear();
    expect(JsonScanner.of(region, [{ parent: 0, name: 'ÿ' }])).toBeUndefined();
    expect(JsonScanner.of(region, [{ parent: 0, name: 'x'.repeat(5 << 20) }])).toBeUndefined();
  });
});

it('has built kernels that match their source (if not, run `npm run kernels`)', () => {
  const script = pathToFileURL(join(import.meta.dirname, '../../../scripts/compile-kernels.mjs'));
  const program = `import { compileKernels } from '${script}';
    console.log(JSON.stringify(await compileKernels()));`;
  const output = execFileSync(process.execPath, ['--input-type=module', '-e', program]);
  const files = JSON.parse(output.toString()) as [path: string, text: string][];
  expect(files).not.toEqual([]);
  for (const [path, text] of files) expect(readFileSync(path, 'utf8') === text, path).toBe(true);
});
