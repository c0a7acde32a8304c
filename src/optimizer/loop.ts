// What a stage's loop is made of. All of its text is written in the library: no user's text gets in.

export interface LoopStep {
  readonly op:
    | 'map'
    | 'filter'
    | 'flatMap'
    | 'keyBy'
    | 'mapValues'
    | 'flatMapValues'
    | 'filterKeys'
    | 'pairWith'
    | 'keys'
    | 'values'
    | 'asKeys';
  readonly fn?: (value: never) => unknown;
  /** Tells this step's code from other code, so that each loop's calls have one target. */
  readonly codeKey?: string;
  /** Such as `map at app.ts:12`, if the function is the user's. */
  readonly site?: string;
  /** Called if the partition is read to its end. */
  readonly end?: () => void;
}

/** The end of a loop, as text that may use `sink` (its state), and `x` (the record) or `k` and `v`. */
export interface SinkCode {
  readonly name: string;
  readonly takes: 'record' | 'pair' | 'nothing';
  readonly before: string;
  readonly each: string;
  readonly after: string;
  /** The parts of `each`, for a sink that merges each record, or each value, into a state. */
  readonly merging?: Merging;
}

export interface Merging {
  /** For pairs: what gives the `slot` of a key, and the variable that holds the slots' owner. */
  readonly slots?: { readonly of: (key: string) => string; readonly owner: string };
  readonly isFirst: string;
  first(value: string): string;
  readonly state: string;
  /** The first state or the next, by the functions as written. */
  merged(value: string): string;
  store(merged: string): string;
}

export interface Sink {
  /** A sink with two forms takes pairs where the loop has them as two variables anyway. */
  readonly code: SinkCode | { readonly record: SinkCode; readonly pair: SinkCode };
  readonly codeKey?: string;
  readonly site?: string;
  /** Every parameter that is given the record, or a pair's value. Unset, all of it is kept. */
  readonly readers?: readonly (readonly [fn: object, parameter: number])[];
  /** With `merging`: the function, and what a state starts from, unless that is the first value. */
  readonly merges?: { readonly fn: object; readonly zero?: () => unknown };
}

export function sinkCode({ code }: Sink, holdsPair: boolean): SinkCode {
  return 'name' in code ? code : holdsPair ? code.pair : code.record;
}

export function refusePromise(variable: string, operator: string): string {
  const test = `typeof ${variable} === 'object' && ${variable} instanceof Promise`;
  return `if (${test}) promiseReturned(${variable}, '${operator}');`;
}

export function refuseUniterable(variable: string, operator: string): string {
  const test = `typeof ${variable}?.[Symbol.iterator] !== 'function'`;
  return `if (${test}) notIterable(${variable}, '${operator}');`;
}

/** A generator that runs `body` for each record `i` of a batch. Step n's function is `fn`. */
export function loopText(
  steps: readonly LoopStep[],
  sink: SinkCode,
  before: string,
  body: string,
  after = '',
): string {
  return `function* fusedLoop(batch, fns, sink, constants) {
    ${steps.map((_, index) => `const f${index} = fns[${index}];`).join(' ')}
    ${before}
    ${sink.before}
    for (let i = 0, length = batch.length; i < length; i++) {
      ${body}
    }
    ${after}
    ${sink.after}
  }`;
}
