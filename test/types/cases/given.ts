// The files in this folder are only compiled, never run.
import type { RDD, SparkContext } from 'spark-ts';

type Same<A, B> =
  (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;

interface Inferred<Actual> {
  is<Expected>(this: Same<Actual, Expected> extends true ? unknown : { expected: Expected }): void;
}

/** `typeOf(value).is<T>()` compiles only if the value's type is exactly T. */
export declare function typeOf<Actual>(value: Actual): Inferred<Actual>;

export declare const sc: SparkContext;
export declare const numbers: RDD<number>;
export declare const words: RDD<string>;
export declare const counts: RDD<[string, number]>;
export declare const flags: RDD<[string, boolean]>;

// @ts-expect-error: a wider type is not the same
typeOf(numbers).is<RDD<unknown>>();
// @ts-expect-error: nor is any
typeOf(JSON.parse('')).is<number>();
