import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { StorageLevel } from 'spark-ts';
import { afterAll, describe, expect, it } from 'vitest';
import { errorOf, useContext } from '../support/context';

const sc = useContext();
const folder = mkdtempSync(join(tmpdir(), 'spark-ts-test-'));
afterAll(() => rmSync(folder, { recursive: true }));

function counted(length = 4000) {
  const computed = sc.longAccumulator();
  return [sc.range(0, length, 1, 2).map((n) => (computed.add(1), [n % 10, { n }])), computed];
}

describe('persist', () => {
  const levels = Object.keys(StorageLevel).filter((name) => name !== 'NONE');

  it.each(levels)('computes once at %s, and again after unpersist', (name) => {
    const [rdd, computed] = counted();
    const records = rdd.persist(StorageLevel[name]).collect();
    expect(rdd.collect()).toEqual(records);
    expect(computed.value).toBe(4000);
    rdd.unpersist().count();
    expect(computed.value).toBe(8000);
  });

  it('applies to children that were made earlier', () => {
    const [rdd, computed] = counted();
    const keys = rdd.keys();
    keys.count();
    rdd.cache();
    keys.count();
    keys.count();
    expect(computed.value).toBe(8000);
  });

  it('caches all of a partition that take only began', () => {
    const [rdd, computed] = counted();
    rdd.cache().first();
    expect(computed.value).toBe(2000);
    expect([rdd.count(), computed.value]).toEqual([4000, 4000]);
  });

  it('can be read twice in one task', () => {
    const [rdd] = counted();
    expect(
      rdd
        .cache()
        .zip(rdd)
        .filter(([a, b]) => a[1].n === b[1].n)
        .count(),
    ).toBe(4000);
  });

  it('refuses a second level', () => {
    const rdd = sc.range(1).cache().cache();
    expect(errorOf(() => rdd.persist(StorageLevel.DISK_ONLY)).code).toBe(
      'STORAGE_LEVEL_ALREADY_SET',
    );
  });
});

describe('checkpoints', () => {
  it('needs a folder', () => {
    expect(errorOf(() => sc.range(1).checkpoint()).code).toBe('NO_CHECKPOINT_DIR');
  });

  it('cuts the lineage and keeps partitions, partitioner and classes', () => {
    class Total {
      constructor(n) {
        this.n = n;
      }
    }
    sc.setCheckpointDir(folder);
    const [pairs, computed] = counted();
    const totals = pairs
      .groupByKey(13)
      .mapValues((group) => new Total(group.length))
      .checkpoint();
    const before = totals.glom().collect();
    expect(totals.isCheckpointed()).toBe(true);
    expect(readdirSync(totals.getCheckpointFile())).toContain('_SUCCESS');
    expect(totals.toDebugString().match(/\w+RDD/g)).toEqual([
      'MapPartitionsRDD',
      'ReliableCheckpointRDD',
    ]);
    expect(totals.glom().collect()).toEqual(before);
    expect(totals.lookup(3)[0]).toBeInstanceOf(Total);
    expect(computed.value).toBe(4000);
  });

  it('checkpoints the result of a shuffle', () => {
    const sums = sc
      .range(10)
      .keyBy((n) => n % 2)
      .reduceByKey((a, b) => a + b)
      .checkpoint();
    sums.count();
    expect(sums.join(sums).sortByKey().collect()).toEqual([
      [0, [20, 20]],
      [1, [25, 25]],
    ]);
  });

  it('completes a local checkpoint that the action only began', () => {
    const [rdd, computed] = counted();
    rdd.localCheckpoint().first();
    expect([rdd.dependencies, rdd.count(), computed.value]).toEqual([[], 4000, 4000]);
    expect(() => rdd.unpersist().count()).toThrow(/checkpoint/i);
  });
});
