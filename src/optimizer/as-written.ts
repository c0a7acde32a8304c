// The simplest loop, and every compiled loop's way out: each function is called as it was written.
import {
  loopText,
  refusePromise,
  refuseUniterable,
  sinkCode,
  type LoopStep,
  type Sink,
  type SinkCode,
} from './loop';
import { StepWalker, type Current } from './step-walker';

/** Where a loop over built records finds record `i`. */
export function builtInput(fromPairs: boolean): { before: string; current: Current<string> } {
  return fromPairs
    ? {
        before: 'const inKeys = batch.keys, inValues = batch.values;',
        current: ['inKeys[i]', 'inValues[i]'],
      }
    : { before: '', current: 'batch[i]' };
}

export function loopAsWritten(steps: readonly LoopStep[], sink: Sink, fromPairs: boolean): string {
  const { before, current } = builtInput(fromPairs);
  const body = new AsWritten(current, steps, 0, sink);
  return loopText(steps, body.sink, before, body.text);
}

/** The steps from `first` on, and the sink, for one record. */
export class AsWritten extends StepWalker<string> {
  readonly text: string;
  readonly sink: SinkCode;
  protected current: Current<string>;
  private readonly lines: string[] = [];
  private variables = 0;
  private openLoops = 0;

  constructor(input: Current<string>, steps: readonly LoopStep[], first: number, sink: Sink) {
    super();
    this.current =
      typeof input === 'string' ? this.bind(input) : [this.bind(input[0]), this.bind(input[1])];
    for (let index = first; index < steps.length; index++) this.addStep(steps[index].op, index);
    const { takes, each } = (this.sink = sinkCode(sink, this.holdsPair));
    if (takes === 'record') this.lines.push(`const x = ${this.record()};`);
    if (takes === 'pair') this.lines.push(`const k = ${this.pair()[0]}, v = ${this.pair()[1]};`);
    this.text = `{${this.lines.join('\n')}\n${each}${'}'.repeat(this.openLoops)}}`;
  }

  protected join(key: string, value: string): string {
    return this.bind(`[${key}, ${value}]`);
  }

  protected takeApart(record: string): [string, string] {
    this.lines.push(
      `if (!Array.isArray(${record}) || ${record}.length !== 2) notAPair(${record});`,
    );
    return [this.bind(`${record}[0]`), this.bind(`${record}[1]`)];
  }

  protected call(index: number, argument = '', op?: string): string {
    const result = this.bind(`f${index}(${argument})`);
    if (op) this.lines.push(refusePromise(result, op));
    return result;
  }

  protected keepIf(condition: string): void {
    this.lines.push(`if (!${condition}) continue;`);
  }

  protected each(items: string, op: string): string {
    const item = `r${this.variables++}`;
    this.lines.push(refuseUniterable(items, op), `for (const ${item} of ${items}) {`);
    this.openLoops++;
    return item;
  }

  protected nothing(): string {
    return 'null';
  }

  private bind(expression: string): string {
    const name = `r${this.variables++}`;
    this.lines.push(`const ${name} = ${expression};`);
    return name;
  }
}
