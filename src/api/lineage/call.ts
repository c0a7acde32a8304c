import { SparkError } from '../../base/errors';
import { capture, classes, type Capture } from '../../closure';
import { type Changes, changesOf, joinChanges } from '../../closure/behaviour/changes';
import { isAsynchronous, isDeclaredAsync } from '../../closure/behaviour/promises';
import type { Closure } from '../../closure/closure';
import type { PlannedFunction } from '../../plan/functions';
import { encodeBatch } from '../../records';
import { asyncFunctionError } from '../../task/misuse';
import { invalidArgument } from '../common/arguments';
import { checkCapture, checkSize } from '../driver/closure-warnings';
import type { Driver } from '../driver/driver';
import type { Steps } from '../driver/jobs';
import { checkParameters, givesKey } from '../common/habits';
import { Lineage, type LineageSpec } from './lineage';

/** Any function. Operators hand users' functions on without looking at their types. */
export type UserFunction = (...args: never[]) => unknown;

/** A closure, and the shared variables that it names. */
export interface Captured {
  readonly closure: Closure;
  readonly shared: readonly object[];
}

/** Whether it is declared `async`, or plainly returns a promise all the same. */
export function isAsync(f: unknown): boolean {
  return isAsynchronous(f as UserFunction);
}

/** The operators that may put one object into several records. */
const SHARING_OPERATORS = /[jJ]oin$|^cartesian$|^flatMapValues$|^sample/;
/** What comes of those, up to the next shuffle. Only a function over these has to be studied. */
const sharing = new WeakSet<Lineage>();

/** One call of the public API: where it was made, and the closures it captures for its nodes. */
export class Call {
  private captures: { capture: Capture; site: string }[] = [];

  constructor(
    readonly driver: Driver,
    readonly operator: string,
    protected readonly where: string,
  ) {
    driver.checkRunning();
  }

  /** Such as `map at app.ts:12`. */
  get site(): string {
    return `${this.operator} at ${this.where}`;
  }

  /** Captures a function whose result is used at once, and so must not be a promise. */
  fn(f: UserFunction): PlannedFunction {
    return this.awaitedFn(this.blocking(f));
  }

  /** Several such functions as one closure, so that what they share stays shared. */
  fns(...fs: UserFunction[]): PlannedFunction {
    fs.forEach((f, position) => this.checkParameters(this.blocking(f), position));
    const closure = this.value(fs, 'a function');
    return {
      ...closure,
      site: this.site,
      changesRecords: fs.map((f) => this.changesShared(f)).reduce(joinChanges, []),
    };
  }

  /** `usual` is false where an option makes the operator pass more arguments than it otherwise does. */
  awaitedFn(f: UserFunction, usual = true): PlannedFunction {
    this.callable(f);
    if (usual) this.checkParameters(f);
    return {
      ...this.value(f, 'the function'),
      site: this.site,
      changesRecords: this.changesShared(f),
    };
  }

  /** Captures a comparator or a key function, if there is one. */
  orderFn(f: UserFunction | undefined): PlannedFunction | undefined {
    if (f === undefined) return undefined;
    return { ...this.value(this.blocking(f), 'the function'), givesKey: givesKey(f) };
  }

  /** For a function that runs once in each process, where it may well assign to its variables. */
  lastingFn(f: UserFunction): Captured {
    return this.lasting(this.callable(f), 'the function');
  }

  lastingFns(fs: readonly UserFunction[]): Captured {
    return this.lasting(
      fs.map((f) => this.callable(f)),
      'a function',
    );
  }

  private lasting(value: unknown, noun: string): Captured {
    const what = `${noun} passed to ${this.operator}`;
    const captured = capture(value, { what, where: this.where });
    checkSize(this.driver, captured.closure, `${what} at ${this.where}`);
    return captured;
  }

  value(value: unknown, noun: string): Closure {
    const what = `${noun} passed to ${this.operator}`;
    const captured = capture(value, { what, where: this.where });
    checkCapture(this.driver, captured, what, this.where);
    this.captures.push({ capture: captured, site: this.site });
    return captured.closure;
  }

  encode(records: unknown[]): Uint8Array {
    return encodeBatch(records, classes);
  }

  /** Makes an RDD that owns the closures captured since the last one. */
  derive(spec: LineageSpec): Lineage {
    for (const parent of spec.parents ?? []) {
      if (parent.driver === this.driver) continue;
      const message = `${this.operator} was given an RDD of another SparkContext. Create it again on this one.`;
      throw new SparkError('CONTEXT_STOPPED', message);
    }
    const { captures } = this;
    this.captures = [];
    const lineage = new Lineage(this.driver, this.site, spec, captures);
    const shares =
      SHARING_OPERATORS.test(this.operator) || spec.parents?.some((parent) => sharing.has(parent));
    if (shares && spec.type !== 'ShuffledRDD') sharing.add(lineage);
    return lineage;
  }

  blockOn<T>(steps: Steps<T>): T {
    return this.driver.jobs.runBlocking(this.site, steps);
  }

  /** For a function that only the driver calls. */
  blocking<F extends UserFunction>(f: F): F {
    if (isDeclaredAsync(this.callable(f))) throw asyncFunctionError(this.operator);
    return f;
  }

  protected changesShared(_f: UserFunction): Changes {
    return [];
  }

  private checkParameters(f: UserFunction, position = 0): void {
    checkParameters(this.operator, f, position, (problem) =>
      this.driver.warnOnce(`The function passed to ${this.site} ${problem}`),
    );
  }

  private callable(f: unknown): unknown {
    if (typeof f === 'function') return f;
    throw invalidArgument(`The argument of ${this.operator}`, 'a function', f);
  }
}

/** A call of one of an RDD's methods. */
export class RddCall extends Call {
  constructor(
    readonly input: Lineage,
    operator: string,
    where: string,
  ) {
    super(input.driver, operator, where);
  }

  protected override changesShared(f: UserFunction): Changes {
    // zipPartitions has other inputs too.
    return sharing.has(this.input) || this.operator === 'zipPartitions' ? changesOf(f) : [];
  }

  /** The same call, of another RDD. */
  on(input: Lineage): RddCall {
    return input === this.input ? this : new RddCall(input, this.operator, this.where);
  }
}
