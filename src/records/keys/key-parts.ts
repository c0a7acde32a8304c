import { SparkError } from '../../base/errors';
import type { ClassRegistry, RecordClass } from '../record-class';
import { MAX_RECORD_DEPTH } from '../value-kind';

/** What a class may define to say how its instances behave as keys. */
export interface KeyMethods {
  equals?: unknown;
  hashCode?: unknown;
  compareTo?: unknown;
}

let registry: ClassRegistry | undefined;
let readers = new WeakMap<object, RecordClass['hidden']>();

/** Lets keys be compared by their `#private` fields, which only a registry can read. */
export function readPrivateFieldsWith(classes: ClassRegistry): void {
  registry = classes;
  readers = new WeakMap();
}

export function privateFields(instance: object): unknown[] | undefined {
  const prototype = Object.getPrototypeOf(instance) as object;
  if (!readers.has(prototype)) readers.set(prototype, registry?.byPrototype(prototype).hidden);
  return readers.get(prototype)?.read(instance);
}

export function invalidKey(what: string): SparkError {
  const advice = 'Use a key made of primitives, arrays, plain objects or your own classes.';
  return new SparkError('INVALID_KEY', `A key cannot be or hold ${what}. ${advice}`);
}

export function deeper(depth: number): number {
  if (depth < MAX_RECORD_DEPTH) return depth + 1;
  throw invalidKey(`a cycle, or values nested more than ${MAX_RECORD_DEPTH} levels deep`);
}
