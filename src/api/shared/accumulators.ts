// The accumulators that come with the library.
import { SparkError } from '../../base/errors';
import { COUNTER_FIELDS, PLAIN_STATE, valueInTaskError } from '../../task/shared-variables';
import { inTask } from '../../task/task-context';
import { AccumulatorV2 } from './accumulator-v2';
import { checkZeroIsEmpty, checkZeroIsNew } from './accumulator-zero';
import { invalidArgument } from '../common/arguments';

function onDriver<T>(value: T): T {
  if (inTask()) throw valueInTaskError();
  return value;
}

/**
 * Adds up numbers.
 *
 * @example
 * const sizes = sc.doubleAccumulator();
 * sc.parallelize([1, 2]).foreach((n) => sizes.add(n));
 * [sizes.value, sizes.sum, sizes.count, sizes.avg]; // => [3, 3, 2, 1.5]
 */
export class DoubleAccumulator extends AccumulatorV2<number, number> {
  protected total = 0;
  private additions = 0;

  get value(): number {
    return onDriver(this.total);
  }

  /**
   * Another name for `value`.
   *
   * @example
   * const total = sc.doubleAccumulator();
   * sc.range(4).foreach((n) => total.add(n));
   * total.sum; // => 6
   */
  get sum(): number {
    return this.value;
  }

  /**
   * How many numbers were added.
   *
   * @example
   * const total = sc.doubleAccumulator();
   * sc.range(4).foreach((n) => total.add(n));
   * total.count; // => 4
   */
  get count(): number {
    return onDriver(this.additions);
  }

  /**
   * The mean of the numbers that were added.
   *
   * @example
   * const total = sc.doubleAccumulator();
   * sc.range(4).foreach((n) => total.add(n));
   * total.avg; // => 1.5
   */
  get avg(): number {
    return this.value / this.count;
  }

  isZero(): boolean {
    return this.additions === 0;
  }

  copy(): this {
    return Object.assign(Object.create(Object.getPrototypeOf(this)), this) as this;
  }

  reset(): void {
    this.total = this.additions = 0;
  }

  add(value: number): void {
    this.increase(value);
    this.additions++;
  }

  merge(other: DoubleAccumulator): void {
    this.increase(other.total);
    this.additions += other.additions;
  }

  protected increase(value: number): void {
    if (typeof value !== 'number') throw invalidArgument('What is added', 'a number', value);
    this.total += value;
  }

  /** @internal */
  [PLAIN_STATE](): { state: unknown; value: unknown } {
    return { state: { ...this }, value: this.total };
  }
}

/**
 * Adds up whole numbers, exactly.
 *
 * @example
 * const seen = sc.longAccumulator('records');
 * sc.range(5).foreach(() => seen.add(1));
 * seen.value; // => 5
 */
export class LongAccumulator extends DoubleAccumulator {
  protected override increase(value: number): void {
    if (!Number.isInteger(value)) {
      throw invalidArgument('What is added to a longAccumulator', 'a whole number', value);
    }
    if (!Number.isSafeInteger(this.total + value)) {
      const message =
        'A longAccumulator is exact only up to 2^53. For larger sums use sc.accumulator(0n).';
      throw new SparkError('ACCUMULATOR_OVERFLOW', message);
    }
    this.total += value;
  }
}

for (const { prototype } of [DoubleAccumulator, LongAccumulator])
  Object.defineProperty(prototype, COUNTER_FIELDS, { value: ['total', 'additions'] });

/**
 * Gathers values into an array.
 *
 * @example
 * const odd = sc.collectionAccumulator<number>();
 * sc.range(0, 4, 1, 1).foreach((n) => n % 2 && odd.add(n));
 * odd.value; // => [1, 3]
 */
export class CollectionAccumulator<T> extends AccumulatorV2<T, T[]> {
  private items: T[] = [];

  get value(): T[] {
    return onDriver(this.items).slice();
  }

  isZero(): boolean {
    return this.items.length === 0;
  }

  copy(): CollectionAccumulator<T> {
    return Object.assign(new CollectionAccumulator<T>(), { items: this.items.slice() });
  }

  reset(): void {
    this.items = [];
  }

  add(value: T): void {
    this.items.push(value);
  }

  merge(other: CollectionAccumulator<T>): void {
    // By a copy, since `other` may be this one, whose end the loop would never reach.
    for (const item of other.items.slice()) this.items.push(item);
  }

  /** @internal */
  [PLAIN_STATE](): { state: unknown; value: unknown } {
    return { state: { ...this }, value: this.items };
  }
}

/** How `sc.accumulator` adds values of a type. */
export interface AccumulatorParam<T> {
  /** A new empty value, of the same shape as `initial`. */
  zero(initial: T): T;
  /** The sum of the two. It may change `total` and return it. */
  addInPlace(total: T, value: T): T;
}

/**
 * Adds up values of any type, as an `AccumulatorParam` says.
 *
 * @example
 * const most = sc.accumulator(0, { zero: () => 0, addInPlace: Math.max });
 * sc.parallelize([3, 9, 4]).foreach((n) => most.add(n));
 * most.value; // => 9
 */
export class Accumulator<T> extends AccumulatorV2<T, T> {
  private touched = true;
  private zeroChecked = false;

  /** @internal Without `param`, it adds numbers or bigints. */
  constructor(
    private total: T,
    private readonly param: AccumulatorParam<T> | undefined,
  ) {
    super();
    const valid = param
      ? typeof param.zero === 'function' && typeof param.addInPlace === 'function'
      : typeof total === 'number' || typeof total === 'bigint';
    if (valid && param) checkZeroIsNew(param, total);
    if (valid) return;
    const message =
      'sc.accumulator needs a number, a bigint, or the functions { zero, addInPlace }.';
    throw new SparkError('INVALID_ACCUMULATOR', message);
  }

  get value(): T {
    return onDriver(this.total);
  }

  isZero(): boolean {
    return !this.touched;
  }

  copy(): Accumulator<T> {
    const copy = new Accumulator(this.zero(), this.param);
    copy.add(this.total);
    copy.touched = this.touched;
    return copy;
  }

  reset(): void {
    this.total = this.zero();
    this.touched = false;
  }

  add(value: T): void {
    if (this.param) this.total = this.param.addInPlace(this.total, value);
    else if (typeof value === typeof this.total) (this.total as number) += value as number;
    else throw invalidArgument('What is added', `a ${typeof this.total}`, value);
    this.touched = true;
  }

  merge(other: Accumulator<T>): void {
    if (this.param && !this.zeroChecked)
      this.zeroChecked = checkZeroIsEmpty(this.param, other.total);
    this.add(other.total);
  }

  private zero(): T {
    if (this.param) return this.param.zero(this.total);
    return (typeof this.total === 'bigint' ? 0n : 0) as T;
  }

  /** @internal */
  [PLAIN_STATE](): { state: unknown; value: unknown } {
    return { state: { total: this.total }, value: this.total };
  }
}
