import { type Merging, refusePromise, type Sink, type SinkCode } from '../../optimizer/loop';
import type { ExternalCombiner } from '../../records';
import { BATCH_RECORDS, type Batch } from '../../records/batch';
import { finish, isUnfinished } from '../actions/effects';
import { BatchSizer } from '../batch-sizer';
import type { TaskScope } from '../task-scope';

const emitRecords: SinkCode = {
  name: 'records',
  takes: 'record',
  before: 'let out = [], limit = sink.limit;',
  each: `if (out.push(x) >= limit) { limit = sink.passed(out); yield out; out = []; }`,
  after: 'if (out.length > 0) { sink.passed(out); yield out; }',
};

const emitPairs: SinkCode = {
  name: 'pairs',
  takes: 'pair',
  before: 'let keys = [], values = [], limit = sink.limit;',
  each: `keys.push(k);
    if (values.push(v) >= limit) {
      const out = new PairBatch(keys, values);
      limit = sink.passed(out); yield out; keys = []; values = [];
    }`,
  after: `if (keys.length > 0) {
    const out = new PairBatch(keys, values);
    sink.passed(out); yield out;
  }`,
};

const emitters = {
  records: emitRecords,
  pairs: emitPairs,
  either: { record: emitRecords, pair: emitPairs },
};

/** Gathers records into batches. The loop stops at the very record that completes `wanted`. */
export class EmitSink implements Sink {
  readonly code: Sink['code'];
  limit = 1;
  private readonly sizer = new BatchSizer();

  constructor(
    shape: keyof typeof emitters,
    private wanted = Infinity,
  ) {
    this.code = emitters[shape];
  }

  passed(batch: Batch): number {
    this.wanted -= batch.length;
    return (this.limit = Math.min(this.sizer.after(batch), this.wanted) | 0);
  }
}

export class CountSink implements Sink {
  count = 0;
  readonly code: SinkCode = {
    name: 'count',
    takes: 'nothing',
    before: 'let count = 0;',
    each: 'count++;',
    after: 'sink.count += count;',
  };
}

export type Reducer = (accumulated: unknown, value: unknown) => unknown;

/** What the optimizer may know of a sink's functions. */
export type SinkFunctions = Pick<Sink, 'site' | 'readers' | 'merges'>;

const folding: Merging = {
  isFirst: '!started',
  first: (record) => record,
  state: 'accumulated',
  merged: (record) => `started ? fold(accumulated, ${record}) : ${record}`,
  store: (merged) => `accumulated = ${merged}; started = true;
    ${refusePromise('accumulated', 'a reduction')}`,
};

const FOLD: SinkCode = {
  name: 'fold',
  takes: 'record',
  before: 'const fold = sink.fn; let { started, accumulated } = sink;',
  each: folding.store(folding.merged('x')),
  merging: folding,
  after: 'sink.started = started; sink.accumulated = accumulated;',
};

/** Starts from the first record unless it is given a value to start from. */
export class FoldSink implements Sink {
  readers: Sink['readers'];
  merges: Sink['merges'];
  started = false;
  accumulated: unknown;
  readonly code = FOLD;

  constructor(
    readonly fn: Reducer,
    readonly codeKey: string,
    readonly site?: string,
  ) {
    this.merges = site === undefined ? undefined : { fn };
  }

  from(zero: unknown): this {
    this.readers = [[this.fn, 1]];
    this.merges &&= { fn: this.fn, zero: () => zero };
    this.started = true;
    this.accumulated = zero;
    return this;
  }
}

export class ForeachSink implements Sink {
  readonly isUnfinished = isUnfinished;
  readonly finish = finish;
  readonly code: SinkCode = {
    name: 'foreach',
    takes: 'record',
    before: 'const use = sink.fn;',
    each: `let result = use(x);
      if (typeof result === 'object' && result !== null && sink.isUnfinished(result)) {
        result = sink.scope.promises.follow(result);
        yield* sink.finish(sink.scope, result);
      }`,
    after: '',
  };

  constructor(
    readonly fn: (record: unknown) => unknown,
    readonly codeKey: string,
    readonly scope: TaskScope,
  ) {}

  get readers(): Sink['readers'] {
    return [[this.fn, 0]];
  }
}

const MIN_CHECK_INTERVAL = 16;

const combining: Merging = {
  slots: { of: (key) => `table.insert(${key})`, owner: 'table' },
  isFirst: 'slot === values.length',
  first: (value) => `create(${value})`,
  state: 'values[slot]',
  merged: (value) => `slot === values.length ? create(${value}) : merge(values[slot], ${value})`,
  store: (merged) => `{
    const combined = ${merged};
    ${refusePromise('combined', 'a reduction')}
    values[slot] = combined;
    if (--untilCheck === 0) { untilCheck = sink.check(); ({ table, values } = combiner); }
  }`,
};

const COMBINE: SinkCode = {
  name: 'combine',
  takes: 'pair',
  before: `const { create, merge, combiner } = sink;
      let { table, values } = combiner, { untilCheck } = sink, slot = 0;`,
  each: `slot = table.insert(k); ${combining.store(combining.merged('v'))}`,
  merging: combining,
  after: 'sink.untilCheck = untilCheck;',
};

/** Merges each pair into a hash table, and calls `makeRoom` when the table has outgrown memory. */
export class CombineSink implements Sink {
  /** Records until memory is next looked at. The first looks come early, in case values are large. */
  untilCheck = MIN_CHECK_INTERVAL;
  private interval = MIN_CHECK_INTERVAL;
  readonly code = COMBINE;

  constructor(
    readonly combiner: ExternalCombiner,
    readonly create: (value: unknown) => unknown,
    readonly merge: Reducer,
    readonly codeKey: string,
    private readonly makeRoom: () => void,
    functions?: SinkFunctions,
  ) {
    Object.assign(this, functions);
  }

  check(): number {
    const full = this.combiner.isFull();
    if (full) this.makeRoom();
    this.interval = full ? MIN_CHECK_INTERVAL : Math.min(this.interval * 2, 2 * BATCH_RECORDS);
    return this.interval;
  }
}
