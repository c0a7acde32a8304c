// Whether a captured value is data alone, so that reading it twice is the same as reading it once.
import { types } from 'node:util';
import { isObject } from '../../closure/common/reflection';

/** Looking at more would cost a task more than it is likely to gain. */
const MAX_VALUES = 200_000;
const PROTOTYPES = new Set<unknown>([
  null,
  ...[Object, Array, Map, Set, Date].map(({ prototype }) => prototype),
]);

const verdicts = new WeakMap<object, boolean>();

export function isPlainData(value: unknown): boolean {
  if (!isObject(value)) return typeof value !== 'symbol';
  if (!verdicts.has(value)) verdicts.set(value, examine(value));
  return verdicts.get(value)!;
}

/** The prototype of an instance whose fields are all plain data, and hide none of its members. */
export function classOfPlainInstance(value: unknown): object | undefined {
  if (!isObject(value) || types.isProxy(value)) return undefined;
  const prototype = Object.getPrototypeOf(value) as object | null;
  const isPlainField = ([key, field]: [string, PropertyDescriptor]): boolean =>
    'value' in field && isPlainData(field.value) && !(key in prototype!);
  const isOrdinary = prototype && Object.prototype.toString.call(value) === '[object Object]';
  return isOrdinary && Object.entries(Object.getOwnPropertyDescriptors(value)).every(isPlainField)
    ? prototype
    : undefined;
}

function examine(root: object): boolean {
  const objects = new Set([root]);
  let left = MAX_VALUES;
  for (const object of objects) {
    if (typeof object === 'function' || types.isProxy(object)) return false;
    if (types.isTypedArray(object)) continue;
    if (!PROTOTYPES.has(Object.getPrototypeOf(object))) return false;
    const held: unknown[] = [];
    if (types.isMap(object) || types.isSet(object) || Array.isArray(object)) {
      if (('size' in object ? object.size : object.length) > left) return false;
      if (!Array.isArray(object)) for (const value of object.values()) held.push(value);
    }
    for (const key of Reflect.ownKeys(object)) {
      const descriptor = Object.getOwnPropertyDescriptor(object, key)!;
      if (!('value' in descriptor) || held.push(descriptor.value) > left) return false;
    }
    left -= held.length;
    for (const value of held) {
      if (typeof value === 'symbol') return false;
      if (isObject(value)) objects.add(value);
    }
  }
  return true;
}
