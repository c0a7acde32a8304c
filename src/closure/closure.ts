/** A captured value, usually a function, as plain data that can be sent to another process. */
export interface Closure {
  readonly bytes: Uint8Array;
  /** Equal for captures with the same code, whatever their values: the key for compiled loops. */
  readonly codeKey: string;
  /** Such as `map at app.ts:12`, for a function that was passed to an operator. */
  readonly site?: string;
  /** The captured variables' names and sizes, never their values. */
  readonly variables: readonly { readonly name: string; readonly bytes: number }[];
}

/** Library objects that must not be copied say what to do with them through this method. */
export const TRAVEL = Symbol('spark-ts.travel');

export type TravelRule =
  /** A broadcast or accumulator: only its id travels. */
  | { readonly sharedId: number }
  /** `what` completes "uses …"; `fix` is the advice under the path. */
  | { readonly refuse: { readonly what: string; readonly fix: string } };
