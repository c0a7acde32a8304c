import type { LoopStep } from './loop';

/** A record in one value, or a pair as its key and its value. */
export type Current<V> = V | readonly [key: V, value: V];

/**
 * What each step does to the current record, for any way of writing a loop. A pair stays in two
 * parts until a function takes it.
 */
export abstract class StepWalker<V extends object | string> {
  protected abstract current: Current<V>;

  get holdsPair(): boolean {
    return Array.isArray(this.current);
  }

  protected addStep(op: LoopStep['op'], index: number): void {
    this.current = this.apply(op, index);
  }

  protected record(): V {
    if (this.holdsPair) this.current = this.join(...(this.current as [V, V]));
    return this.current as V;
  }

  protected pair(): readonly [V, V] {
    if (!this.holdsPair) this.current = this.takeApart(this.current as V);
    return this.current as [V, V];
  }

  protected abstract join(key: V, value: V): V;
  protected abstract takeApart(record: V): [V, V];
  /** Calls step `index`'s function. With an `op`, the result must not be a promise. */
  protected abstract call(index: number, argument?: V, op?: string): V;
  protected abstract keepIf(condition: V): void;
  /** All that follows runs for each of the items. */
  protected abstract each(items: V, op: string): V;
  protected abstract nothing(): V;

  private apply(op: LoopStep['op'], index: number): Current<V> {
    switch (op) {
      case 'map':
        return this.call(index, this.record(), op);
      case 'filter':
        this.keepIf(this.call(index, this.record(), op));
        return this.current;
      case 'filterKeys':
        this.keepIf(this.call(index, this.pair()[0]));
        return this.current;
      case 'flatMap':
        return this.each(this.call(index, this.record()), op);
      case 'keyBy':
        return [this.call(index, this.record(), op), this.record()];
      case 'pairWith':
        return [this.record(), this.call(index)];
      case 'mapValues':
        return [this.pair()[0], this.call(index, this.pair()[1], op)];
      case 'flatMapValues':
        return [this.pair()[0], this.each(this.call(index, this.pair()[1]), op)];
      case 'keys':
        return this.pair()[0];
      case 'values':
        return this.pair()[1];
      case 'asKeys':
        return [this.record(), this.nothing()];
    }
  }
}
