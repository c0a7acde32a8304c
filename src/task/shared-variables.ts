import { inspect } from 'node:util';
import { SparkError } from '../base/errors';
import { log } from '../base/log';
import { capture, classes, revive, setSharedResolver } from '../closure';
import { TRAVEL, type Closure } from '../closure/closure';
import { decodeBatch, encodeBatch } from '../records';
import { recordsOf } from '../records/batch';
import { Broadcast, destroyedError } from './broadcast';
import type { SharedVariable, TaskEnvironment } from './environment';
import { closeValues, HeldValue, PerExecutor, type Recipe } from './per-executor';
import type { AccumulatorUpdate } from './task';

/** Marks the library's own accumulators, whose method of this name gives their state as a record. */
export const PLAIN_STATE = Symbol('spark-ts.plainState');

/** On the prototypes of the library's accumulators of numbers: the fields that `add` changes. */
export const COUNTER_FIELDS = Symbol('spark-ts.counterFields');

interface TaskAccumulator {
  isZero(): boolean;
  reset(): void;
  readonly value: unknown;
  [PLAIN_STATE]?(): { readonly state: unknown; readonly value: unknown };
}

/** One task's copy of an accumulator. */
interface AccumulatorCopy {
  readonly name: string | undefined;
  readonly instance: TaskAccumulator;
  /** What closures hold. */
  readonly handle: object;
  /** From now on, what is added through the handle goes to whatever `target` gives. */
  redirect(target: () => object): void;
}

/**
 * An executor's broadcasts, accumulators and handles. A broadcast or a handle has one object for the
 * life of the process. Each task has its own copy of an accumulator, out of reach of earlier tasks.
 */
export class SharedVariables {
  /** Settles when the values that are being closed have been. */
  closing: Promise<void> | undefined;
  private env!: TaskEnvironment;
  private readonly broadcasts = new Map<number, ExecutorBroadcast>();
  private readonly zeros = new Map<number, SharedVariable>();
  /** Undefined between tasks. */
  private accumulators: Map<number, AccumulatorCopy> | undefined;
  private readonly handles = new Map<number, ExecutorHandle>();
  private revivingLasting = false;
  private warnedOfLateAddition = false;

  /** `isOwnWork` tells whether the code that runs now descends from the latest task. */
  constructor(private readonly isOwnWork: () => boolean) {}

  beginTask(env: TaskEnvironment): void {
    this.env = env;
    this.revivingLasting = false;
    this.accumulators = new Map();
    setSharedResolver((id) => this.resolve(id));
  }

  /** For what later tasks use too: the accumulators that it names add to the running task's. */
  reviveLasting(closure: Closure): unknown {
    const outer = this.revivingLasting;
    this.revivingLasting = true;
    try {
      return revive(closure);
    } finally {
      this.revivingLasting = outer;
    }
  }

  takeUpdates(): AccumulatorUpdate[] {
    const updates: AccumulatorUpdate[] = [];
    for (const [id, { name, instance }] of this.accumulators ?? []) {
      if (instance.isZero()) continue;
      const plain = instance[PLAIN_STATE]?.();
      const state = encodeState(plain ? plain.state : instance, name);
      const shown = name === undefined ? undefined : { name, text: shownValue(instance) };
      updates.push({ id, state, shown });
    }
    this.endTask(true);
    return updates;
  }

  /** A later task may still call a function that holds a handle, if it was kept in a global. */
  endTask(succeeded: boolean): void {
    for (const [id, copy] of this.accumulators ?? []) {
      copy.redirect(() => {
        const running = this.isOwnWork() && this.runningCopy(id);
        if (!running && succeeded) this.warnOfLateAddition();
        return running ? running.instance : copy.instance;
      });
    }
    this.accumulators = undefined;
  }

  forget(ids: readonly number[]): void {
    for (const id of ids) {
      this.broadcasts.get(id)?.drop();
      this.broadcasts.delete(id);
      this.zeros.delete(id);
    }
    this.closeHandles(ids);
  }

  /** Whether the user's code keeps something here from task to task, such as a pool. */
  get holdsValues(): boolean {
    for (const { held } of this.handles.values()) if (held.isMade) return true;
    return false;
  }

  async closeAll(): Promise<void> {
    this.closeHandles([...this.handles.keys()]);
    await this.closing;
  }

  private closeHandles(ids: readonly number[]): void {
    const values = ids.flatMap((id) => this.handles.get(id)?.held ?? []);
    if (values.length === 0) return;
    for (const id of ids) this.handles.delete(id);
    const closing = Promise.all([this.closing, closeValues(values)]).then(() => {
      if (this.closing === closing) this.closing = undefined;
    });
    this.closing = closing;
  }

  private resolve(id: number): object {
    const known = this.broadcasts.get(id) ?? this.handles.get(id);
    if (known) return known;
    // A class may name a broadcast that is gone. That is an error only if its value is read.
    const variable = this.zeros.get(id) ?? this.env.sharedVariable(id);
    if (variable?.kind === 'perExecutor') {
      const recipe = (): Recipe => this.reviveLasting(variable.value) as Recipe;
      const handle = new ExecutorHandle(new HeldValue(id, variable.name as string, recipe));
      this.handles.set(id, handle);
      return handle;
    }
    if (variable?.kind !== 'accumulator') {
      const broadcast = new ExecutorBroadcast(id, variable?.value, (bytes) =>
        this.reviveLasting(bytes ?? this.fetch(id).value),
      );
      this.broadcasts.set(id, broadcast);
      return broadcast;
    }
    this.zeros.set(id, variable);
    const running = !this.revivingLasting && this.runningCopy(id);
    if (running) return running.handle;
    const idle = copyOf(variable);
    idle.redirect(() => (this.runningCopy(id) ?? idle).instance);
    return idle.handle;
  }

  private runningCopy(id: number): AccumulatorCopy | undefined {
    let copy = this.accumulators?.get(id);
    const zero = !copy && this.zeros.get(id);
    if (zero) this.accumulators?.set(id, (copy = copyOf(zero)));
    return copy;
  }

  private warnOfLateAddition(): void {
    if (this.warnedOfLateAddition) return;
    this.warnedOfLateAddition = true;
    const fix = 'Await the work in the task, as in mapAsync or an async foreachPartition.';
    log(
      'WARN',
      `Something that a finished task left running added to an accumulator, which does not count. ${fix}`,
    );
  }

  private fetch(id: number): SharedVariable {
    const variable = this.env.sharedVariable(id);
    if (!variable) throw destroyedError(id);
    return variable;
  }
}

class ExecutorHandle extends PerExecutor<unknown> {
  constructor(readonly held: HeldValue) {
    super(held.id);
  }

  get value(): unknown {
    return this.held.value;
  }
}

class ExecutorBroadcast extends Broadcast<unknown> {
  #bytes: Closure | undefined;
  #decoded: { readonly value: unknown } | undefined;
  readonly #load: (bytes: Closure | undefined) => unknown;

  constructor(
    id: number,
    bytes: Closure | undefined,
    load: (bytes: Closure | undefined) => unknown,
  ) {
    super(id);
    this.#bytes = bytes;
    this.#load = load;
  }

  get value(): unknown {
    if (!this.#decoded) {
      this.#decoded = { value: this.#load(this.#bytes) };
      this.#bytes = undefined;
    }
    return this.#decoded.value;
  }

  drop(): void {
    this.#bytes = this.#decoded = undefined;
  }

  unpersist(): void {
    throw driverOnly('unpersist a broadcast');
  }

  destroy(): void {
    throw driverOnly('destroy a broadcast');
  }
}

export function driverOnly(what: string): SparkError {
  return new SparkError('DRIVER_ONLY', `Only the driver may ${what}; a task may not.`);
}

export function valueInTaskError(): SparkError {
  return driverOnly("read an accumulator's value");
}

function copyOf({ id, name, value }: SharedVariable): AccumulatorCopy {
  const instance = revive(value) as TaskAccumulator;
  return { name, instance, ...(PLAIN_STATE in instance ? bare : writeOnly)(instance, id) };
}

type Access = Pick<AccumulatorCopy, 'handle' | 'redirect'>;

/** The library's own accumulators guard their `value` themselves, so `add` needs no proxy. */
function bare(instance: object, sharedId: number): Access {
  const { add, reset } = instance as { add(value: unknown): void; reset(): void };
  return {
    handle: Object.defineProperty(instance, TRAVEL, { value: () => ({ sharedId }) }),
    redirect(target) {
      Object.defineProperties(instance, {
        add: { value: (value: unknown) => add.call(target(), value) },
        reset: { value: () => reset.call(target()) },
      });
    },
  };
}

/** Hides a user's accumulator's `value` from closures, but not from its own methods. */
function writeOnly(instance: object, sharedId: number): Access {
  let target = (): object => instance;
  const handle = new Proxy(instance, {
    get(_, key) {
      if (key === TRAVEL) return () => ({ sharedId });
      if (key === 'value') throw valueInTaskError();
      const member: unknown = Reflect.get(instance, key);
      if (member === undefined || key === 'constructor') return member;
      if (typeof member !== 'function') return Reflect.get(target(), key);
      return (...args: unknown[]) => {
        const receiver = target();
        return Reflect.apply(Reflect.get(receiver, key), receiver, args);
      };
    },
    set: (_, key, value) => Reflect.set(target(), key, value),
  });
  return { handle, redirect: (later) => void (target = later) };
}

function encodeState(state: unknown, name: string | undefined): Uint8Array {
  try {
    return encodeBatch([state], classes);
  } catch {
    // No record may hold a function, but an accumulator may: it then travels as a closure does.
    const site = { what: `the accumulator ${name ?? ''}`.trim(), where: 'the end of a task' };
    return encodeBatch([undefined, capture(state, site).closure], classes);
  }
}

/** On the driver: the state that a task's accumulator ended with. */
export function decodeState(bytes: Uint8Array): unknown {
  const records = recordsOf(decodeBatch(bytes, classes));
  return records.length === 1 ? records[0] : revive(records[1] as Closure);
}

/** An accumulator's value as short text, for the UI. */
export function shownValue(accumulator: object): string {
  const instance = accumulator as TaskAccumulator;
  const { value } = instance[PLAIN_STATE]?.() ?? instance;
  if (typeof value === 'number' || typeof value === 'bigint') return String(value);
  return inspect(value, { depth: 1, maxArrayLength: 10, breakLength: Infinity }).slice(0, 200);
}
