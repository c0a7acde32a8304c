import { appendFileSync, existsSync, readdirSync, truncateSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { TaskContext } from 'spark-ts';
import { describe, expect, it } from 'vitest';
import { errorOf, useContext } from '../support/context';
import { scratch } from './harness';

const sc = useContext({ 'spark.master': 'local[2,2]', 'spark.executor.memory': '128m' });
const { file, path } = scratch();

describe('files in jobs', () => {
  it('carries every format through executors', () => {
    const rows = Array.from({ length: 3000 }, (_, id) => ({ id, text: `a\n"${id}"` }));
    const rdd = sc.parallelize(rows, 3);
    const [csv, json, parquet, sequence] = [path(), path(), path(), path()];
    rdd.saveAsCsvFile(csv);
    rdd.saveAsJsonFile(json, { codec: 'zstd' });
    rdd.saveAsParquetFile(parquet);
    rdd.map((row) => [row.id, row.text]).saveAsSequenceFile(sequence, 'snappy');
    expect(sc.csvFile(csv, { schema: { id: 'integer' }, minPartitions: 9 }).collect()).toEqual(
      rows,
    );
    expect(sc.jsonFile(json).collect()).toEqual(rows);
    expect(sc.parquetFile(parquet).collect()).toEqual(rows);
    expect(sc.sequenceFile(sequence).collect()).toEqual(rows.map(Object.values));
  });

  it('brings instances back through the classes that the reader names', () => {
    class Counter {
      #count = 2;
      next(): number {
        return ++this.#count;
      }
    }
    const out = path();
    sc.parallelize([new Counter()]).saveAsObjectFile(out);
    const counters = sc.objectFile<Counter>(out, { classes: [Counter] });
    expect(counters.map((counter) => counter.next()).collect()).toEqual([3]);
    expect(() => sc.objectFile(out).count()).toThrow('classes: [Counter]');
  });

  it('saves whole output after a retry, and nothing after a failure', () => {
    const failing = (attempts: number) =>
      sc.range(0, 10_000, 1, 2).map((n) => {
        if (n === 4999 && TaskContext.get()!.attemptNumber() < attempts) throw new Error('boom');
        return n;
      });
    const out = path();
    expect(() => failing(2).saveAsTextFile(out)).toThrow('boom');
    expect(existsSync(out)).toBe(false);
    failing(1).saveAsTextFile(out);
    expect(readdirSync(out)).toEqual(['_SUCCESS', 'part-00000', 'part-00001']);
    expect(sc.textFile(out).count()).toBe(10_000);
  });

  it('reads a file that inflates to more than the executor has', () => {
    const member = gzipSync(`${'x'.repeat(999)}\n`.repeat(10_000));
    expect(sc.textFile(file(Buffer.concat(Array(30).fill(member)), 'a.gz')).count()).toBe(300_000);
  });

  it('refuses a record that is larger than the executor, without holding it', () => {
    const made = file('a\n"');
    truncateSync(made, 270 << 20);
    appendFileSync(made, '\n');
    const { message } = errorOf(() => sc.textFile(made).count()) as Error;
    expect(message).toMatch(/line 2: a record is longer than 256/);
  });
});
