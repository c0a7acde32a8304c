import { describe, expect, it } from 'vitest';
import { jsonSource, type JsonFileOptions } from '../../../src/api/files/file-sources';
import { seeded } from '../harness';
import { randomJson, randomPaths, spoiled } from './random-json';
import { SCALE, SEED, StubScan, encoded, comparer, randomSettings, type Random } from './support';

const compare = comparer(jsonSource, 'a.json');

function randomFile(random: Random, layout: string): string {
  const { below, pick } = random;
  const spaces = layout === 'lines' ? [...' \t'] : [...' \t\r\n'];
  const dirt = pick([0, 0, 2, 20]);
  const values = random.many(pick([5, 60]), () => {
    const json = randomJson(random, spaces);
    return below(100) >= dirt
      ? json
      : pick([spoiled(random, json), spoiled(random, json), '', ' ']);
  });
  if (layout === 'array') return `[${values.join(pick([',', ' ,\n']))}${pick([']', '\n]\n', ''])}`;
  const gap = pick(layout === 'lines' ? ['\n', '\r\n', '\r'] : ['', ' ', '\r\n']);
  return values.join(gap) + pick(['', gap]);
}

describe('JSON that is scanned', () => {
  it.each(['lines', 'array', 'values'] as const)('is read as without, in dirty %s', (layout) => {
    const random = seeded(SEED);
    let scannedRows = 0;
    for (let round = 0; round < 200 * SCALE; round++) {
      const { bytes, encoding } = encoded(random, randomFile(random, layout));
      const options: JsonFileOptions = {
        encoding,
        mode: random.pick(['fail', 'drop', 'drop']),
        layout: random.pick([layout, undefined]),
        minPartitions: random.pick([1, 1, 2, 5]),
      };
      const patience = random.pick([Infinity, Infinity, random.below(5)]);
      const scan = new StubScan({ paths: randomPaths(random), patience });
      compare(bytes, scan, options, randomSettings(random));
      scannedRows += scan.rows - scan.oddRows;
    }
    expect(scannedRows).toBeGreaterThan(500 * SCALE);
  });

  const paths = [{ parent: 0, name: 'a' }];
  const rows = Array.from({ length: 9000 }, (_, i) => `{"a":${i}}`);

  it.each(
    Object.entries({
      lines: rows.join('\n'),
      array: `[${rows.join()}]`,
      values: rows.join('\n').replaceAll(':', ':\n'),
    }),
  )('has odd rows only where chunks end, and the same batches, in %s', (_, content) => {
    const scan = compare(content, new StubScan({ paths }));
    expect(scan.rows).toBe(rows.length);
    expect(scan.oddRows).toBeLessThan(4);
  });

  it('goes on scanning after lines that are dropped, empty or joined', () => {
    const lines = rows.map((row, i) => [row.slice(1), '', row + row][i % 10] ?? row);
    const scan = compare(lines.join('\n'), new StubScan({ paths }), { mode: 'drop' });
    expect(scan.rows - scan.oddRows).toBeGreaterThan(0.69 * rows.length);
  });

  it('has odd rows where there is no more room for cells', () => {
    const many = Array.from({ length: 3000 }, (_, i) => ({ parent: 0, name: `a${i || ''}` }));
    for (const layout of ['lines', 'values'] as const) {
      const scan = compare(rows.slice(0, 99).join('\n'), new StubScan({ paths: many }), { layout });
      expect([scan.rows, scan.oddRows]).toEqual([99, 56]);
    }
  });

  it('is plain without a region, and for a name that the kernel cannot find', () => {
    for (const options of [{ hasRegion: false }, { paths: [{ parent: 0, name: '漢' }] }]) {
      expect(compare(rows.join('\n'), new StubScan(options)).rows).toBe(0);
    }
  });

  it('is plain for an element that is larger than the region', () => {
    expect(compare(`[1,"${'x'.repeat(3 << 20)}",2,3]`, new StubScan()).rows).toBe(3);
  });
});
