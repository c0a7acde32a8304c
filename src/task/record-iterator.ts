import { SparkError } from '../base/errors';
import { notIterable } from './misuse';

/**
 * The iterator that a partition function is given. It streams, can be read once, and has the
 * standard iterator helpers on every supported Node.
 */
export interface RecordIterator<T> extends IterableIterator<T> {
  map<U extends Rec>(f: (record: T, index: number) => U): RecordIterator<U>;
  filter<U extends T>(f: (record: T, index: number) => record is U): RecordIterator<U>;
  filter(f: (record: T, index: number) => unknown): RecordIterator<T>;
  flatMap<U extends Rec>(f: (record: T, index: number) => Iterable<U>): RecordIterator<U>;
  take(limit: number): RecordIterator<T>;
  drop(count: number): RecordIterator<T>;
  reduce(f: (accumulated: T, record: T, index: number) => T): T;
  reduce<U>(f: (accumulated: U, record: T, index: number) => U, initial: U): U;
  forEach(f: (record: T, index: number) => unknown): void;
  some(f: (record: T, index: number) => unknown): boolean;
  every(f: (record: T, index: number) => unknown): boolean;
  find(f: (record: T, index: number) => unknown): T | undefined;
  toArray(): T[];
}

/** Any record. As a bound on a type parameter, it makes `[word, 1]` a pair and not an array. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type
export type Rec = {} | null | undefined | void | [] | [Rec, ...Rec[]];

type Visitor = (record: unknown, index: number) => unknown;

abstract class IteratorHelpers implements IterableIterator<unknown> {
  abstract next(): IteratorResult<unknown>;

  [Symbol.iterator](): this {
    return this;
  }

  map(f: Visitor): IteratorHelpers {
    return new Derived(mapped(this, f));
  }

  filter(f: Visitor): IteratorHelpers {
    return new Derived(filtered(this, f));
  }

  flatMap(f: Visitor): IteratorHelpers {
    return new Derived(flattened(mapped(this, f)));
  }

  take(limit: number): IteratorHelpers {
    return new Derived(taken(this, limit));
  }

  drop(count: number): IteratorHelpers {
    return this.filter((_, index) => index >= count);
  }

  reduce(f: (a: unknown, b: unknown, index: number) => unknown, ...initial: unknown[]): unknown {
    let accumulated = initial[0];
    let index = 0;
    if (initial.length === 0) {
      const first = this.next();
      if (first.done) {
        const message = 'reduce met an empty partition. Give it an initial value.';
        throw new SparkError('EMPTY_COLLECTION', message);
      }
      accumulated = first.value;
      index++;
    }
    for (const record of this) accumulated = f(accumulated, record, index++);
    return accumulated;
  }

  forEach(f: Visitor): void {
    let index = 0;
    for (const record of this) f(record, index++);
  }

  some(f: Visitor): boolean {
    return !this.filter(f).next().done;
  }

  every(f: Visitor): boolean {
    return !this.some((record, index) => !f(record, index));
  }

  find(f: Visitor): unknown {
    return this.filter(f).next().value;
  }

  toArray(): unknown[] {
    return [...this];
  }
}

class Derived extends IteratorHelpers {
  readonly #source: Iterator<unknown>;

  constructor(source: Iterator<unknown>) {
    super();
    this.#source = source;
  }

  next(): IteratorResult<unknown> {
    return this.#source.next();
  }
}

class OverBatches extends IteratorHelpers {
  #records: readonly unknown[] = [];
  #position = 0;
  readonly #refill: () => readonly unknown[] | undefined;

  constructor(refill: () => readonly unknown[] | undefined) {
    super();
    this.#refill = refill;
  }

  next(): IteratorResult<unknown> {
    while (this.#position === this.#records.length) {
      const records = this.#refill();
      if (!records) return { value: undefined, done: true };
      this.#records = records;
      this.#position = 0;
    }
    return { value: this.#records[this.#position++], done: false };
  }
}

/** Iterates over the arrays that `refill` returns, until it returns undefined. */
export function iterateBatches<T>(refill: () => readonly T[] | undefined): RecordIterator<T> {
  return new OverBatches(refill) as unknown as RecordIterator<T>;
}

function* mapped(records: Iterable<unknown>, f: Visitor): Generator<unknown> {
  let index = 0;
  for (const record of records) yield f(record, index++);
}

function* filtered(records: Iterable<unknown>, f: Visitor): Generator<unknown> {
  let index = 0;
  for (const record of records) if (f(record, index++)) yield record;
}

function* flattened(groups: Iterable<unknown>): Generator<unknown> {
  for (const group of groups) {
    if (!(Symbol.iterator in Object(group))) notIterable(group, 'flatMap');
    yield* group as Iterable<unknown>;
  }
}

function* taken(records: Iterator<unknown>, limit: number): Generator<unknown> {
  for (let count = 1; count <= limit; count++) {
    const step = records.next();
    if (step.done) return;
    yield step.value;
  }
}
