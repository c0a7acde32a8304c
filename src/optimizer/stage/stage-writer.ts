// Writes a stage's loop. It is cut into segments, each of which begins after a call that may have
// had an effect. A record that fails a guard runs as written from the start of its segment.
import { AsWritten, builtInput } from '../as-written';
import { fork } from '../code/builder';
import { type Block, linesIn } from '../code/statements';
import { Dropped, fail, throws, Unsupported } from '../code/unsupported';
import {
  ANY,
  FALSE,
  FOREIGN,
  Known,
  NOTHING,
  OBJECT,
  PLAIN,
  Real,
  STRING,
  TRUE,
  type Value,
} from '../code/value';
import { demandOfItem, type Need, PRESENCE } from '../demand/demand';
import { type LoopStep, refusePromise, refuseUniterable, type Sink, sinkCode } from '../loop';
import { type Current, StepWalker } from '../step-walker';
import { assumeArraysIterate, expectArray } from '../values/arrays';
import { compare } from '../values/comparisons';
import type { Compiler } from '../values/compiler';
import { Fields } from '../values/fields';
import { arrayOf, Items } from '../values/objects';
import { build, identityOf, opened, Ref, truthOf } from '../values/unbuilt';
import { isPlain, mergeInto } from './merge-into';

export interface Stage {
  readonly steps: readonly LoopStep[];
  readonly sink: Sink;
  /** For each step's input, and last for the sink's. */
  readonly needs: readonly Need[];
}

const NO_GAIN = 'is given records that are already built';

export class StageWriter extends StepWalker<Value> {
  /** The steps whose functions were compiled, with the branches left out of each. The sink counts as the last. */
  readonly compiled = new Map<number, Unsupported[]>();
  /** The step that is to be called as written if this attempt fails. */
  culprit: number | undefined;
  /** Whether no record reaches the sink, or a function that is called as written. */
  dropsAll = true;
  protected current!: Current<Value>;
  private readonly closers: (() => void)[] = [];
  private segments = 0;
  private followsOpaque = false;

  constructor(
    private readonly c: Compiler,
    private readonly stage: Stage,
    private readonly asWritten: ReadonlyMap<number, unknown>,
  ) {
    super();
  }

  writeScanned(row: () => Value): void {
    this.beginSegment(0, () => 'batch.record(i)');
    this.current = row();
    this.writeSteps();
  }

  writeBuilt(fromPairs: boolean): void {
    const { current } = builtInput(fromPairs);
    const load = (text: string): Real => this.c.define(text, ANY, 'load');
    this.current =
      typeof current === 'string' ? load(current) : [load(current[0]), load(current[1])];
    this.followsOpaque = true;
    this.writeSteps();
  }

  private writeSteps(): void {
    const { c } = this;
    const { steps } = this.stage;
    try {
      for (let index = 0; index <= steps.length; index++) {
        if (c.label === undefined) this.beginSegment(index);
        if (index < steps.length) this.addStep(steps[index].op, index);
        else this.writeSink();
      }
    } catch (end) {
      if (!(end instanceof Dropped)) throw end;
    }
    this.culprit = [...this.compiled.keys()].at(-1);
    c.label = undefined;
    for (const close of this.closers.toReversed()) {
      c.emit('continue;');
      close();
    }
  }

  /** What is written from here on goes into a block, and `after` follows that. */
  private open(head: string, after?: (block: Block) => void): void {
    const { c } = this;
    const [outer, block] = [c.block, { head, body: [] }];
    outer.push(block);
    c.block = block.body;
    this.closers.push(() => {
      c.block = outer;
      after?.(block);
    });
  }

  private beginSegment(index: number, input?: () => Current<string>): void {
    const { c, current } = this;
    const { steps, sink, needs } = this.stage;
    const label = `s${this.segments++}`;
    const [exit, undos, state] = [`break ${label};`, [] as Compiler['undos'], fork(c.state)];
    [c.label, c.undos] = [label, undos];
    c.made.clear();
    this.open(`${label}:`, (block) => {
      const lines = linesIn(block);
      const lastExit = lines.findLastIndex(({ text }) => text.includes(exit));
      if (lastExit < 0) return;
      c.state = state;
      for (const [flag, undo] of undos.toReversed()) {
        const at = lines.findIndex(({ defines }) => defines === flag);
        if (at >= 0 && at < lastExit) c.emit(`if (${flag}) { ${undo} }`);
      }
      c.emit(
        `misses++; ${new AsWritten(input?.() ?? this.built(current, needs[index]), steps, index, sink).text}`,
      );
    });
  }

  private built(current: Current<Value>, need: Need): Current<string> {
    const code = (value: Value, part: Need): string =>
      this.c.code(build(this.c, value, part ?? PRESENCE));
    if (!Array.isArray(current)) return code(current as Value, need);
    return [code(current[0], demandOfItem(need, 0, 2)), code(current[1], demandOfItem(need, 1, 2))];
  }

  /** Compiles the function of step `index`, which is to blame if that fails. */
  private compile<T>(index: number, work: () => T): T {
    const { c } = this;
    this.culprit = index;
    this.compiled.set(index, (c.abandoned = []));
    return work();
  }

  protected call(index: number, argument?: Value, op?: string): Value {
    const { c } = this;
    const { steps, needs } = this.stage;
    const step = steps[index];
    if (argument && step.site && !this.asWritten.has(index)) {
      return this.compile(index, () => {
        const { gains, loops } = c;
        const mustGain = this.followsOpaque && argument instanceof Real;
        try {
          const result = c.call(new Known(step.fn), NOTHING, [argument]);
          if (op && result instanceof Real && result.type & FOREIGN)
            c.guard(`!(${result.code} instanceof Promise)`);
          if (op && result instanceof Known && result.value instanceof Promise) throw throws();
          // V8 runs a loop over a string's characters better as it was written.
          const onlyLoops = c.loops > loops && argument.is(STRING);
          if (c.gains > gains || !(mustGain || onlyLoops)) return result;
          if (!mustGain) throw new Unsupported('has a loop, and builds all that it is given');
        } catch (end) {
          if (!mustGain || c.gains > gains || !(end instanceof Unsupported)) throw end;
        }
        throw new Unsupported(NO_GAIN);
      });
    }
    // The key may share an object with the value, which is then built with what both need.
    if (this.holdsPair && step.site) this.built(this.pair()[0], demandOfItem(needs[index], 0, 2));
    const isOfValue = step.op === 'mapValues' || step.op === 'flatMapValues';
    const need =
      step.op === 'filterKeys' || (isOfValue ? demandOfItem(needs[index], 1, 2) : needs[index]);
    const result = c.define(
      `f${index}(${argument ? (this.built(argument, need) as string) : ''})`,
      ANY,
      'effect',
    );
    if (op) c.emit(refusePromise(result.code, op));
    this.c.label = undefined;
    if (step.site && !this.holdsPair) this.current = distrusted(c, this.current as Value);
    this.dropsAll = false;
    this.followsOpaque ||= step.site !== undefined;
    return result;
  }

  protected join(key: Value, value: Value): Value {
    return arrayOf([key, value]);
  }

  protected takeApart(record: Value): [Value, Value] {
    const { c } = this;
    if (record instanceof Real) {
      c.guard(
        c.define(`Array.isArray(${record.code}) && ${record.code}.length === 2`, ANY, 'effect')
          .code,
      );
      const part = (index: number): Real =>
        c.define(`${record.code}[${index}]`, record.type | PLAIN, 'effect');
      return [part(0), part(1)];
    }
    const array = opened(c, record, (each) => expectArray(c, each));
    c.branch(
      compare(c, '===', c.member(array, new Known('length')), new Known(2)),
      () => NOTHING,
      fail,
    );
    return [c.member(array, new Known(0)), c.member(array, new Known(1))];
  }

  protected keepIf(condition: Value): void {
    const { c } = this;
    c.each(condition, (each) =>
      c.branch(
        truthOf(c, each),
        () => NOTHING,
        () => c.drop(),
      ),
    );
  }

  protected each(items: Value, op: string): Value {
    const { c } = this;
    // Every item is paired with the very same key.
    if (this.holdsPair) build(c, this.pair()[0]);
    if (c.label !== undefined) {
      assumeArraysIterate(c);
      const lengthOf = (each: Value): number => (each instanceof Items ? each.items.length : NaN);
      const filled = opened(c, items, (each) =>
        lengthOf(each) === 0 ? c.drop() : identityOf(each),
      );
      const isSingle = opened(c, filled, (each) => (lengthOf(each) === 1 ? TRUE : FALSE));
      if (isSingle === TRUE) return c.member(filled, new Known(0));
      const contents = filled instanceof Ref && c.read(filled.cell);
      if (contents instanceof Fields) {
        const { head, item } = contents.loop(c);
        this.enterLoop(head);
        return item();
      }
      items = filled;
    }
    const iterable = build(c, items);
    const item = c.variable(iterable.type & FOREIGN ? ANY : PLAIN);
    c.emit(refuseUniterable(c.code(iterable), op));
    this.enterLoop(`for (const ${item.code} of ${c.code(iterable)})`);
    return item;
  }

  private enterLoop(head: string): void {
    this.open(head);
    this.c.label = undefined;
    this.dropsAll = false;
  }

  protected nothing(): Value {
    return new Known(null);
  }

  private writeSink(): void {
    const { c } = this;
    const { steps, sink, needs } = this.stage;
    const index = steps.length;
    const { takes, each, merging } = sinkCode(sink, this.holdsPair);
    this.dropsAll = false;
    if (takes === 'nothing') return c.emit(each);
    const [key, value] = takes === 'pair' ? this.pair() : [undefined, this.record()];
    if (merging && (!key || isPlain(c, key))) {
      const need = key ? demandOfItem(needs[index], 1, 2) : needs[index];
      const isBuilt = value instanceof Real || value instanceof Known;
      const merges = isBuilt || this.asWritten.has(index) ? undefined : sink.merges;
      const merge = (): void => mergeInto(c, { merging, key, value, need, merges });
      return merges ? this.compile(index, merge) : merge();
    }
    const built = this.built(this.current, needs[index]);
    c.emit(
      `{ const ${typeof built === 'string' ? `x = ${built}` : `k = ${built[0]}, v = ${built[1]}`};\n${each} }`,
    );
  }
}

/** A function that was given an object may have put accessors on it. */
function distrusted(c: Compiler, record: Value): Value {
  const built = record.type & OBJECT ? build(c, record, PRESENCE) : undefined;
  return built instanceof Real ? new Real(built.code, built.type | FOREIGN) : record;
}
