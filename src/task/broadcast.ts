import { SparkError } from '../base/errors';
import { TRAVEL, type TravelRule } from '../closure/closure';

/** A read-only value that is sent to each executor once, however many tasks use it. */
export abstract class Broadcast<T> {
  /** @internal */
  constructor(readonly id: number) {}

  /**
   * The value as it was broadcast. An executor's tasks share one copy, so they must not change it.
   *
   * @example
   * const names = sc.broadcast(new Map([[1, 'one']]));
   * sc.parallelize([1]).map((n) => names.value.get(n)).collect(); // => ['one']
   */
  abstract get value(): T;

  /**
   * Frees the executors' copies. A later task that uses the broadcast fetches it again.
   *
   * @example
   * const limit = sc.broadcast(2);
   * limit.unpersist();
   * sc.range(5).filter((n) => n < limit.value).count(); // => 2
   */
  abstract unpersist(): void;

  /**
   * Frees every copy. Any later use is an error.
   *
   * @example
   * sc.broadcast([1, 2, 3]).destroy();
   */
  abstract destroy(): void;

  toString(): string {
    return `Broadcast(${this.id})`;
  }

  /** @internal */
  [TRAVEL](): TravelRule {
    return { sharedId: this.id };
  }
}

export function destroyedError(id: number): SparkError {
  return new SparkError(
    'BROADCAST_DESTROYED',
    `Broadcast(${id}) was used after destroy(). To free memory and keep it usable, call unpersist().`,
  );
}
