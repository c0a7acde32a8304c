import type { Line, Statement } from './statements';
import { Dropped, throws, Unsupported } from './unsupported';
import {
  BOOLEAN,
  type Built,
  type Cell,
  Choice,
  originOf,
  FALSE,
  Known,
  NOTHING,
  Real,
  type Traits,
  TRUE,
  type Value,
} from './value';

/** What holds on one way through the code. */
export interface State {
  readonly cells: Map<Cell, Value>;
  readonly facts: Map<string, boolean>;
  /** The variable that has the value of each pure expression. */
  readonly computed: Map<string, Real>;
}

interface Arm {
  readonly block: Statement[];
  readonly state: State;
  readonly outcome: Value | Unsupported | Dropped;
}

/** V8 does not optimise very long functions. */
const MAX_STATEMENTS = 2500;
const isValue = (outcome: Arm['outcome']): outcome is Value =>
  !(outcome instanceof Unsupported || outcome instanceof Dropped);

export const fork = ({ cells, facts, computed }: State): State => ({
  cells: new Map(cells),
  facts: new Map(facts),
  computed: new Map(computed),
});

/**
 * Writes the statements that one record runs through. Until a segment ends they have no effect
 * that is not undone, so a guard that fails can hand the record to the functions as written.
 */
export class Builder {
  block: Statement[] = [];
  state: State = { cells: new Map(), facts: new Map(), computed: new Map() };
  readonly constants: unknown[] = [];
  /** What is worked out once for each batch, as `p0`, `p1`… */
  readonly prologue: string[] = [];
  /** The label of the segment that a record may still leave. There is none after an effect that stands. */
  label: string | undefined;
  /** How many ways out have been written, other than for a captured value that has changed. */
  exits = 0;
  /** How many statements cannot be left out or moved. */
  impurities = 0;
  /** What a segment's way out does first, last to first. Each runs if its flag has been set. */
  undos: (readonly [flag: string, undo: string])[] = [];
  /** The branches that were left to the functions as written. */
  abandoned: Unsupported[] = [];
  private readonly flags = new Set<string>();
  private variables = 0;
  private spent = 0;

  /** Where in the user's code it is. */
  where: Unsupported['where'];

  constructor(public mayAbandon: boolean) {}

  /** The statement that gives up on the record. */
  get exit(): string {
    if (this.label === undefined)
      throw new Unsupported('gives a value that cannot always be built', 'whole');
    return `break ${this.label};`;
  }

  constant(value: unknown): string {
    if (value === undefined || value === null || typeof value === 'boolean') return String(value);
    const index = this.constants.findIndex((other) => Object.is(other, value));
    return `c${index >= 0 ? index : this.constants.push(value) - 1}`;
  }

  code(value: Built): string {
    return value instanceof Real ? value.code : this.constant(value.value);
  }

  /** The text of a call of one of the library's functions. */
  invoke(fn: (...args: never[]) => unknown, ...args: (string | number)[]): string {
    return `${this.constant(fn)}(${args.join(', ')})`;
  }

  eachBatch(expression: string): string {
    const index = this.prologue.indexOf(expression);
    return `p${index >= 0 ? index : this.prologue.push(expression) - 1}`;
  }

  variable(type: number, traits?: Traits): Real {
    const name = `v${this.variables++}`;
    if (type === BOOLEAN) this.flags.add(name);
    return new Real(name, type, traits);
  }

  blankOf(variable: string): string {
    return this.flags.has(variable) ? 'false' : '0';
  }

  spend(): void {
    if (++this.spent > MAX_STATEMENTS) throw new Unsupported('is too long', 'whole');
  }

  emit(text: string, is: Line['is'] = 'effect', defines?: string): void {
    this.spend();
    if (is !== 'pure') this.impurities++;
    this.block.push({ text, is, defines });
  }

  define(expression: string, type: number, is: Line['is'], traits?: Traits): Real {
    const result = this.variable(type, traits);
    this.emit(`${result.code} = ${expression};`, is, result.code);
    return result;
  }

  /** An expression that cannot throw, and whose value does not depend on when it is computed. */
  pure(expression: string, type: number, traits?: Traits): Real {
    const { computed } = this.state;
    if (!computed.has(expression))
      computed.set(expression, this.define(expression, type, 'pure', traits));
    return computed.get(expression)!;
  }

  /** An expression that has no effect but may throw. */
  attempt(expression: string, type: number, traits?: Traits): Real {
    const result = this.variable(type, traits);
    this.exits++;
    this.emit(
      `try { ${result.code} = ${expression}; } catch { ${this.exit} }`,
      'effect',
      result.code,
    );
    return result;
  }

  guard(condition: string): void {
    if (this.state.facts.get(condition)) return;
    this.state.facts.set(condition, true);
    this.exits++;
    this.recheck(condition);
  }

  /** For what holds now, and can change. */
  recheck(condition: string): void {
    this.emit(`if (!(${condition})) ${this.exit}`);
  }

  /** No later step sees the record. */
  drop(): never {
    this.emit('continue;');
    throw new Dropped();
  }

  read(cell: Cell): Value {
    const value = this.state.cells.get(cell) ?? cell.initial;
    // A variable that is read before its declaration has run.
    if (!value) throw throws();
    return this.settle(value);
  }

  write(cell: Cell, value: Value): void {
    this.state.cells.set(cell, value);
  }

  not(flag: Built): Built {
    if (flag instanceof Known) return flag.value ? FALSE : TRUE;
    return (
      flag.traits.negates ??
      this.pure(`!${flag.code}`, BOOLEAN, { negates: flag, ...originOf([flag]) })
    );
  }

  /** Runs `use` on each value that this one may be, in a branch of its own. */
  each(value: Value, use: (value: Value) => Value): Value {
    if (!(value instanceof Choice)) return use(value);
    return this.branch(
      value.flag,
      () => this.each(value.yes, use),
      () => this.each(value.no, use),
    );
  }

  branch(flag: Built, ifTrue: () => Value, ifFalse: () => Value): Value {
    if (flag instanceof Known) return flag.value ? ifTrue() : ifFalse();
    if (flag.traits.negates) return this.branch(flag.traits.negates, ifFalse, ifTrue);
    const fact = this.state.facts.get(flag.code);
    if (fact !== undefined) return fact ? ifTrue() : ifFalse();
    this.spend();
    const arms = [this.arm(flag, true, ifTrue), this.arm(flag, false, ifFalse)];
    const [yes, no] = arms;
    const going = arms.filter(({ outcome }) => isValue(outcome));
    const left = arms.flatMap(({ outcome }) => (outcome instanceof Unsupported ? outcome : []));
    const unknown = left.filter(({ kind }) => kind !== 'error');
    if (going.length === 0 && (unknown.length > 0 || left.length === 2))
      throw unknown[0] ?? left[0];
    if (unknown.length > 0 && !this.mayAbandon) throw unknown[0];
    this.abandoned.push(...unknown);
    this.exits += left.length;
    this.impurities += left.length;
    if (going.length === 2) {
      this.block.push({ test: flag.code, yes: yes.block, no: no.block });
      this.merge(flag, yes.state, no.state);
      return this.choice(flag, yes.outcome as Value, no.outcome as Value);
    }
    // The arm that goes on is no longer conditional, and all that it has learnt still holds.
    const [first, second] = going[0] === yes ? [no, yes] : [yes, no];
    this.block.push(
      { test: first === yes ? flag.code : `!${flag.code}`, yes: first.block, no: [] },
      ...second.block,
    );
    if (going.length === 0) throw new Dropped();
    this.state = second.state;
    return second.outcome as Value;
  }

  choice(flag: Real, yes: Value, no: Value): Value {
    if (yes === no) return yes;
    if (yes instanceof Real && no instanceof Real && yes.code === no.code && yes.type === no.type)
      return yes;
    if (yes instanceof Known && no instanceof Known) {
      if (Object.is(yes.value, no.value)) return yes;
      if (yes.type === BOOLEAN && no.type === BOOLEAN) return yes.value ? flag : this.not(flag);
    }
    return new Choice(flag, yes, no);
  }

  /** Runs `work` on a copy of the state, and gives the statements that it wrote. */
  apart(work: () => void): Statement[] {
    const { block, state } = this;
    const own = (this.block = []);
    this.state = fork(state);
    try {
      work();
    } finally {
      [this.block, this.state] = [block, state];
    }
    return own;
  }

  /** Leaves out the choices that have been made. */
  settle(value: Value, { facts } = this.state): Value {
    while (value instanceof Choice && facts.has(value.flag.code))
      value = facts.get(value.flag.code) ? value.yes : value.no;
    return value;
  }

  private arm(flag: Real, truth: boolean, work: () => Value): Arm {
    let outcome: Arm['outcome'] = NOTHING;
    let state!: State;
    const block = this.apart(() => {
      this.state.facts.set(flag.code, truth);
      try {
        outcome = this.settle(work());
      } catch (end) {
        if (end instanceof Unsupported && end.kind !== 'whole')
          this.block.push({ text: this.exit, is: 'effect' });
        else if (!(end instanceof Dropped)) throw end;
        if (end instanceof Unsupported) end.where ??= this.where;
        outcome = end;
      }
      state = this.state;
    });
    return { block, state, outcome };
  }

  private merge(flag: Real, yes: State, no: State): void {
    for (const cell of new Set([...yes.cells.keys(), ...no.cells.keys()])) {
      const [a, b] = [yes, no].map((state) => state.cells.get(cell) ?? cell.initial);
      const merged =
        a && b && a !== b ? this.choice(flag, this.settle(a, yes), this.settle(b, no)) : (a ?? b)!;
      this.write(cell, merged);
    }
  }
}
