import { SparkContext, SparkError, TaskFailedError } from 'spark-ts';
import { expect, it } from 'vitest';
import { errorOf, useContext } from '../support/context';

const sc = useContext();

it("brings a task's error to the driver with its class, fields and cause", () => {
  class BadRow extends Error {
    row = 3;
  }
  const failing = sc.range(0, 4, 1, 4).map((n) => {
    if (n === 3) throw new BadRow('unreadable', { cause: new RangeError('too long') });
  });
  const error = errorOf(() => failing.count());
  expect(error).toBeInstanceOf(TaskFailedError);
  expect(error).toBeInstanceOf(SparkError);
  expect(error).toMatchObject({ code: 'TASK_FAILED', partition: 3, cause: { row: 3 } });
  expect(error.message).toMatch(/^count at errors.test.ts:\d+ failed: BadRow: unreadable/);
  expect(error.cause).toBeInstanceOf(BadRow);
  expect(error.cause.cause).toBeInstanceOf(RangeError);
});

it('reports thrown values that are no errors, or that cannot travel', () => {
  const throwing = (make) =>
    errorOf(() =>
      sc.range(1).foreach(() => {
        throw make();
      }),
    );
  expect(throwing(() => ({ status: 404 })).cause).toEqual({ status: 404 });
  expect(throwing(() => undefined).message).toContain('undefined');
  const { cause } = throwing(() =>
    Object.assign(new TypeError('odd'), { code: 'E_ODD', retry() {} }),
  );
  expect(cause).toBeInstanceOf(TypeError);
  expect(cause).toMatchObject({ message: 'odd', code: 'E_ODD' });
});

it('says that a task cannot use an RDD or the context', () => {
  const other = sc.range(3);
  const { context } = other;
  expect(() => other.map(() => other.count())).toThrow(/uses an RDD/);
  expect(() => other.map(() => context.range(1))).toThrow(/uses the SparkContext/);
  expect(() => other.foreach(() => SparkContext.getOrCreate())).toThrow(/Only the driver/);
});

it('refuses bad arguments at the call', () => {
  const rdd = sc.range(3);
  const attempts = [
    () => rdd.map('length'),
    () => rdd.repartition(0),
    () => rdd.union([1]),
    () =>
      rdd.sortBy(
        (n) => n,
        (a, b) => a - b,
      ),
    () => rdd.groupBy((n) => n, 1.5),
    () => rdd.persist('MEMORY_ONLY'),
    () => rdd.pipe(' '),
    () => rdd.sampleByKey(false, 0.5),
    () => sc.runJob(rdd, () => 1, 0),
    () => sc.parallelize(5),
    () => sc.setLogLevel('LOUD'),
  ];
  for (const attempt of attempts) expect(errorOf(attempt).code).toBe('INVALID_ARGUMENT');
});

it('keeps a password out of the error for misplaced database options', () => {
  const url = 'postgres://ann:hunter2@localhost/shop';
  for (const options of [url, [{ url }], { url: new URL(url), table: 'orders' }]) {
    const { code, message } = errorOf(() => sc.database(options));
    expect(code).toBe('INVALID_ARGUMENT');
    expect(message).not.toContain('hunter2');
  }
});

it('says what a function should have returned', () => {
  expect(() =>
    sc
      .range(1)
      .flatMap(() => undefined)
      .count(),
  ).toThrow(/flatMap returned undefined/);
  expect(() =>
    sc
      .range(1)
      .mapPartitions(() => 5)
      .count(),
  ).toThrow(/mapPartitions returned 5/);
});

it('names where the running context was made', () => {
  const error = errorOf(() => new SparkContext());
  expect(error.code).toBe('CONTEXT_ALREADY_RUNNING');
  expect(error.message).toMatch(/made at context.ts:\d+/);
});
