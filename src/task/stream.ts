import { PairBatch, type Batch, type BatchReader } from '../records/batch';

/**
 * Something that must finish before the generator that yielded it is resumed: a promise, or other
 * work that runs on a fresh stack. Operators pass pauses on, so each is written once for blocking
 * and asynchronous input, and a pipeline with no asynchronous step never waits.
 */
export type Pause = Promise<unknown> | Work;

export interface Work<Result = void, P = Pause> extends Generator<P, Result, void> {
  [Symbol.iterator](): Work<Result, P>;
}

/**
 * A partition's batches. A stream that ever pauses does so before its first batch, too. `P` is
 * `never` for one that cannot pause, and an operator that only passes pauses on is generic in it.
 */
export type Stream<P = Pause> = Generator<Batch | P, void, void>;

export function isBatch(item: unknown): item is Batch {
  return Array.isArray(item) || item instanceof PairBatch;
}

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === 'function';
}

export function* resolved<T>(value: T | PromiseLike<T>): Work<T> {
  if (!isThenable(value)) return value;
  let result!: T;
  yield Promise.resolve(value).then((settled) => (result = settled as T));
  return result;
}

/** The pause with which a stream announces that it may pause again. */
export function announcePauses(): Pause {
  return Promise.resolve();
}

export function* streamOf<B = Batch>(reader: BatchReader<B>): Generator<B, void, void> {
  for (let batch = reader.next(); batch; batch = reader.next()) yield batch;
}

export function* eachBatch<B extends Batch = Batch, P = Pause>(
  stream: Stream<P>,
  use: (batch: B) => void,
): Work<void, P> {
  for (const item of stream) {
    if (isBatch(item)) use(item as B);
    else yield item;
  }
}

/** The stream's next batch, or undefined at its end. */
export function* nextBatch<P>(stream: Stream<P>): Work<Batch | undefined, P> {
  for (let step = stream.next(); !step.done; step = stream.next()) {
    if (isBatch(step.value)) return step.value;
    yield step.value;
  }
  return undefined;
}

export type Guard = <T>(work: () => T) => T;

/** Runs work to its end. Each synchronous stretch runs in `guard`, and `wait` awaits each promise. */
export async function drive(
  work: Work,
  guard: Guard,
  wait: (promise: Promise<unknown>) => Promise<unknown>,
): Promise<void> {
  const stack = [work];
  const advance = (): Promise<unknown> | undefined => {
    while (stack.length > 0) {
      const step = stack[stack.length - 1].next();
      if (step.done) stack.pop();
      else if (step.value instanceof Promise) return step.value;
      else stack.push(step.value);
    }
    return undefined;
  };
  for (let promise = guard(advance); promise; promise = guard(advance)) await wait(promise);
}
