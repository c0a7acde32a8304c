import { join } from 'node:path';
import type { SparkContext } from 'spark-ts';
import { expect, it } from 'vitest';
import { explained, inputBytesOf, SALES, type Sale, salesFiles } from '../../optimizer/support';
import { folderWith } from '../../support/commands';

export function optimizerTests(sc: SparkContext): void {
  it('compiles closures, and explains them', () => {
    const folder = folderWith(salesFiles());
    const at = (name: string) => `file://${join(folder, name)}`;
    sc.parallelize(SALES, 1).saveAsParquetFile(at('sales'));
    const table = sc.parquetFile<Sale>(at('sales'));
    const amounts = table.map((sale) => sale.amount);
    const fromText = sc.textFile(at('sales.txt'), 1).map((line) => Number(line.split(',')[2]));
    const total = SALES.reduce((sum, { amount }) => sum + amount, 0);
    expect([amounts.sum(), fromText.sum()]).toEqual([total, total]);

    // Only a compiled filter can skip a row group.
    const read = (least: number) =>
      inputBytesOf(sc, () => table.filter((sale) => sale.id >= least).collect());
    expect(read(SALES.length)).toBeLessThan(read(0) / 4);

    const text = explained(
      amounts
        .union(fromText)
        .keyBy((amount) => amount + Math.random())
        .groupByKey()
        .cache(),
    );
    expect(text).toMatch(/Columns read: amount\n +map at optimizer.ts:\d+: compiled\n/);
    expect(text).toMatch(/sales.txt\)\n +map at optimizer.ts:\d+: compiled\n/);
    expect(text).toContain('Compiling stops at the cache');
  });
}
