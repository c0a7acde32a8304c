import { SparkError } from '../../base/errors';
import { log } from '../../base/log';
import { isOrdinaryArray, kindOf, preview, type ValueKind } from '../value-kind';
import { deeper, invalidKey, type KeyMethods, privateFields } from './key-parts';
import { combine, scramble } from './mixing';
import { hashText, javaTextHash } from './text-hash';

const warnedClasses = new Set<string>();
const double = new DataView(new ArrayBuffer(8));

/** Decides a key's partition: Java's hash for the types that Java has, and alike in every process. */
export function hashKey(key: unknown): number {
  if (typeof key === 'string') return javaTextHash(key);
  if (typeof key === 'number') {
    if ((key | 0) === key) return key | 0;
    if (key !== key) return 0x7ff80000;
    double.setFloat64(0, key);
    return double.getInt32(0) ^ double.getInt32(4);
  }
  if (typeof key === 'bigint' && BigInt.asIntN(64, key) === key) {
    double.setBigInt64(0, key);
    return double.getInt32(0) ^ double.getInt32(4);
  }
  return hashValue(key, 0);
}

/**
 * Places a key in a table. `hashKey` will not do: its collisions are common ("Aa" and "BB"), and
 * the keys of one partition all share its remainder.
 */
export function tableHash(key: unknown): number {
  return scramble(hashValue(key, 0));
}

function hashValue(value: unknown, depth: number): number {
  switch (typeof value) {
    case 'string':
      return hashText(value);
    case 'number':
      if ((value | 0) === value) return value | 0;
      if (value !== value) return 0x7ff80000;
      double.setFloat64(0, value);
      return hashDoubleWord();
    case 'bigint':
      if (BigInt.asIntN(64, value) !== value) return hashText(value.toString(32));
      double.setBigInt64(0, value);
      return hashDoubleWord();
    case 'boolean':
      return value ? 1231 : 1237;
    case 'undefined':
      return 0;
    case 'object':
      if (value === null) return 0;
      return isOrdinaryArray(value)
        ? hashElements(value, deeper(depth))
        : hashObject(value, kindOf(value), deeper(depth));
    default:
      throw invalidKey(`a ${typeof value}`);
  }
}

function hashDoubleWord(): number {
  return combine(scramble(double.getInt32(0)), double.getInt32(4));
}

function hashElements(elements: ArrayLike<unknown>, depth: number): number {
  let hash = combine(0x3c6ef372, elements.length);
  for (let i = 0; i < elements.length; i++) hash = combine(hash, hashValue(elements[i], depth));
  return scramble(hash);
}

function hashObject(value: object, kind: ValueKind, depth: number): number {
  switch (kind.is) {
    case 'array':
    case 'typed':
      return hashElements(value as Uint8Array, depth);
    case 'date':
      return hashValue((value as Date).getTime(), depth);
    case 'regexp':
      return hashText(String(value));
    case 'set':
    case 'map':
    case 'value-map': {
      // A sum, because the order of entries does not matter.
      let sum = 0;
      for (const entry of value as Iterable<unknown>)
        sum = (sum + scramble(hashValue(entry, depth))) | 0;
      return sum;
    }
    case 'error':
      return combine(hashFields(value, depth), hashValue((value as Error).message, depth));
    case 'instance':
      return hashInstance(value, kind.base, depth);
    case 'refused':
      throw invalidKey(kind.what);
    default:
      return hashFields(value, depth);
  }
}

function hashInstance(instance: KeyMethods, base: ValueKind | undefined, depth: number): number {
  if (typeof instance.hashCode === 'function') {
    const hash: unknown = instance.hashCode();
    if (typeof hash === 'number' || typeof hash === 'bigint') return hashKey(hash);
    const { name } = instance.constructor;
    throw new SparkError(
      'INVALID_KEY',
      `${name}.hashCode() must return a number, not ${preview(hash)}.`,
    );
  }
  // Nothing tells which fields `equals` looks at, so only one hash for all is sure to agree with it.
  if (typeof instance.equals === 'function') return hashOfAll(instance.constructor.name);
  const hash = combine(hashFields(instance, depth), base ? hashObject(instance, base, depth) : 0);
  const hidden = privateFields(instance);
  return hidden ? combine(hash, hashElements(hidden, depth)) : hash;
}

function hashOfAll(className: string): number {
  if (!warnedClasses.has(className)) {
    warnedClasses.add(className);
    log(
      'WARN',
      `${className} defines equals() but not hashCode(), so all its keys go to one partition and are compared one by one. Add hashCode().`,
    );
  }
  return 1;
}

function hashFields(object: object, depth: number): number {
  let sum = 0;
  for (const name in object) {
    if (!Object.prototype.hasOwnProperty.call(object, name)) continue;
    const value = (object as Record<string, unknown>)[name];
    // Some libraries give each instance a `constructor` of its own.
    if (typeof value === 'function' && name === 'constructor') continue;
    sum = (sum + scramble(combine(hashText(name), hashValue(value, depth)))) | 0;
  }
  return sum;
}
