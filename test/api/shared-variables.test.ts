import { AccumulatorV2, TaskContext } from 'spark-ts';
import { describe, expect, it } from 'vitest';
import { errorOf, useContext } from '../support/context';

const sc = useContext();

describe('broadcasts', () => {
  it('is decoded once in each executor', () => {
    const table = sc.broadcast({ uses: 0 });
    const firstUses = sc.range(0, 40, 1, 40).map(() => [process.pid, ++table.value.uses === 1]);
    const results = firstUses.collect();
    expect(results.filter(([, first]) => first)).toHaveLength(
      new Set(results.map(([pid]) => pid)).size,
    );
  });

  it('holds the value as it was, functions and all', () => {
    const rules = { limit: 2, double: (n) => 2 * n };
    const shared = sc.broadcast(rules);
    rules.limit = 0;
    expect(
      sc
        .range(4)
        .filter((n) => n < shared.value.limit)
        .map((n) => shared.value.double(n))
        .collect(),
    ).toEqual([0, 2]);
  });

  it('survives unpersist, but not destroy', () => {
    const shared = sc.broadcast('x');
    const rdd = sc.range(2).map(() => shared.value);
    expect(rdd.collect()).toEqual(['x', 'x']);
    shared.unpersist();
    expect(rdd.collect()).toEqual(['x', 'x']);
    shared.destroy();
    expect(errorOf(() => shared.value).code).toBe('BROADCAST_DESTROYED');
    expect(() => rdd.collect()).toThrow(/destroy/);
    expect(() => sc.range(1).map(() => shared.value)).toThrow(/destroyed/);
  });
});

describe('accumulators', () => {
  class Tally extends AccumulatorV2 {
    counts = new Map();
    normalise = (word) => word.toLowerCase();
    isZero() {
      return this.value.size === 0;
    }
    copy() {
      const copy = new Tally();
      copy.merge(this);
      return copy;
    }
    reset() {
      this.counts = new Map();
    }
    add(word, times = 1) {
      const key = this.normalise(word);
      this.counts.set(key, (this.counts.get(key) ?? 0) + times);
    }
    merge(other) {
      for (const [word, times] of other.value) this.add(word, times);
    }
    get value() {
      return this.counts;
    }
  }

  it('adds up across jobs and the driver, and resets', () => {
    const total = sc.longAccumulator('total');
    total.add(100);
    for (let i = 0; i < 2; i++) sc.range(0, 4, 1, 3).foreach((n) => total.add(n));
    expect([total.value, total.count]).toEqual([112, 9]);
    total.reset();
    expect(total.value).toBe(0);
  });

  it('counts a stage once when later jobs reuse its shuffle', () => {
    const mapped = sc.longAccumulator();
    const groups = sc
      .range(10)
      .map((n) => (mapped.add(1), [n % 2, n]))
      .groupByKey();
    groups.count();
    groups.collect();
    expect(mapped.value).toBe(10);
  });

  it('counts the initial value once', () => {
    const vector = sc.accumulator([10, 20], {
      zero: (initial) => initial.map(() => 0),
      addInPlace: (total, more) => total.map((n, i) => n + more[i]),
    });
    sc.range(0, 4, 1, 4).foreach((n) => vector.add([1, n]));
    expect(vector.value).toEqual([14, 26]);
  });

  it('merges a collection with itself', () => {
    const seen = sc.collectionAccumulator();
    seen.add('a');
    seen.merge(seen);
    expect(seen.value).toEqual(['a', 'a']);
  });

  it('merges a subclass that holds a function', () => {
    const tally = sc.register(new Tally(), 'words');
    sc.parallelize(['a', 'B', 'A'], 3).foreach((word) => tally.add(word));
    expect(tally.value).toEqual(
      new Map([
        ['a', 2],
        ['b', 1],
      ]),
    );
  });

  it('lets only the driver read the value', () => {
    for (const accumulator of [
      sc.longAccumulator(),
      sc.collectionAccumulator(),
      sc.register(new Tally()),
    ]) {
      expect(errorOf(() => sc.range(1).foreach(() => accumulator.value)).cause.code).toBe(
        'DRIVER_ONLY',
      );
    }
  });

  it('refuses one that is not registered', () => {
    const tally = new Tally();
    expect(() => sc.range(1).foreach(() => tally.add('a'))).toThrow(/sc\.register/);
  });

  it('drops the updates of a failed task', () => {
    const total = sc.longAccumulator();
    const addThen = (fail) =>
      sc.range(0, 1, 1, 1).foreach(() => {
        total.add(1);
        if (fail) throw new Error('late');
      });
    expect(() => addThen(true)).toThrow('late');
    for (let i = 0; i < 3; i++) addThen(false);
    expect(total.value).toBe(3);
  });

  it('refuses a sum that would lose digits', () => {
    const total = sc.longAccumulator();
    expect(() => sc.range(0, 2, 1, 2).foreach(() => total.add(2 ** 52))).toThrow(/2\^53/);
  });
});

it('awaits completion listeners, last added first', () => {
  const order = sc.collectionAccumulator();
  sc.range(0, 1, 1, 1).foreach(() => {
    TaskContext.get()
      .addTaskCompletionListener(() => order.add('first added'))
      .addTaskCompletionListener(async () => order.add(await Promise.resolve('last added')));
  });
  expect(order.value).toEqual(['last added', 'first added']);
});
