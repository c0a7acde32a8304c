import { isNativeSource, nameOf, ownValue, sourceOf } from '../../closure/common/reflection';
import type { Bounds } from '../../io/scan/scan';
import type { Region } from '../../io/scan/text-memory';
import { Builder } from '../code/builder';
import { Unsupported } from '../code/unsupported';
import type { Value } from '../code/value';

/** What a compiled loop needs of the task that it runs in. */
export interface Surroundings {
  /** Room for the loop's own texts and cells. */
  scratch(): Region | undefined;
  isBroadcast(value: object): boolean;
  /** The fields that hold all the state of a built-in accumulator of numbers, if it is one. */
  fieldsOfCounter(value: object): readonly string[] | undefined;
}

/** A builder that can follow calls. */
export abstract class Compiler extends Builder {
  /** The properties of built-in types and of classes that the loop takes for granted. */
  readonly assumptions: (readonly [holder: object, key: PropertyKey, value: unknown])[] = [];
  /** What has been asked of each column's bounds. */
  readonly questions: [column: number, ask: (bounds: Bounds) => boolean | undefined][] = [];
  /** How often it has spared a record work that is worth a guard. */
  gains = 0;
  /** How many loops it has written. */
  loops = 0;
  /** The objects whose parts are being built. */
  readonly building = new Set<Value>();
  usesScratch = false;
  copiesText = false;
  /** When the innermost loop that is being written began, on the clock of cells. */
  loopBegan = -1;
  /** The objects that this segment has made, which nobody sees if it gives up. */
  readonly made = new Set<string>();
  /** Each allots scratch memory once the whole loop is known, and says whether there was room. */
  readonly finishers: (() => boolean)[] = [];

  constructor(
    readonly surroundings: Surroundings,
    mayAbandon: boolean,
  ) {
    super(mayAbandon);
  }

  abstract call(fn: Value, self: Value, args: readonly Value[]): Value;
  abstract callMethod(self: Value, key: Value, args: readonly Value[]): Value;
  abstract member(target: Value, key: Value): Value;
  abstract assign(target: Value, key: Value, value: Value): void;
  abstract construct(type: Value, args: readonly Value[]): Value;

  assume(holder: object, key: PropertyKey): unknown {
    const value = heldAt(holder, key);
    if (!this.assumptions.some(([other, its]) => other === holder && its === key))
      this.assumptions.push([holder, key, value]);
    return value;
  }

  /** For a built-in that the language calls by itself, or that the loop calls by name. */
  assumeNative(holder: object, key: PropertyKey, name = key): void {
    if (!isNative(this.assume(holder, key), name as string))
      throw new Unsupported(`relies on ${String(key)}, which has been replaced`);
  }

  scratch(): Region {
    const region = this.surroundings.scratch();
    if (!region) throw new Unsupported('shares its task with too many other loops', 'whole');
    this.usesScratch = true;
    return region;
  }
}

/** An own property's value, or its getter. */
export function heldAt(holder: object, key: PropertyKey): unknown {
  return ownValue(holder, key) ?? Object.getOwnPropertyDescriptor(holder, key)?.get;
}

export function isNative(fn: unknown, name: string): boolean {
  return typeof fn === 'function' && isNativeSource(sourceOf(fn)) && nameOf(fn) === name;
}
