// Every built-in that the optimizer knows. To add one, give it an entry in its group.
import { heldAt, isNative } from '../values/compiler';
import { ARRAYS } from './arrays';
import { COLLECTIONS } from './collections';
import { DATES } from './dates';
import type { Entry, Group } from './entry';
import { JSON_TEXT } from './json';
import { NUMBERS } from './numbers';
import { OBJECTS } from './objects';
import { PATTERNS } from './patterns';
import { STRINGS } from './strings';

const GROUPS: readonly Group[] = [
  ...STRINGS,
  ...PATTERNS,
  ...NUMBERS,
  ...DATES,
  ...ARRAYS,
  ...OBJECTS,
  ...COLLECTIONS,
  ...JSON_TEXT,
];

/** A function that has been replaced is not the built-in, and gets no entry. */
const ENTRIES = GROUPS.flatMap(([holder, entries]) =>
  Object.entries(entries).flatMap(([name, given]): Entry[] => {
    const fn = heldAt(holder, name) as Entry['fn'];
    const isGetter = isNative(fn, `get ${name}`);
    const isMethod = Object.hasOwn(holder, 'constructor');
    const parts = typeof given === 'function' ? { compile: given } : given;
    return isGetter || isNative(fn, name)
      ? [{ holder, name, fn, isMethod, isGetter, ...parts }]
      : [];
  }),
);

const byFunction = new Map<unknown, Entry>(ENTRIES.map((entry) => [entry.fn, entry]));
const holders = new Set<unknown>(
  GROUPS.flatMap(([holder]) => (holder === globalThis ? [] : [holder])),
);

export const builtInFor = (fn: object): Entry | undefined => byFunction.get(fn);

export const methodsNamed = (name: string): Entry[] =>
  ENTRIES.filter((entry) => entry.isMethod && !entry.isGetter && entry.name === name);

export const isBuiltInHolder = (value: unknown): boolean => holders.has(value);

export function isBuiltInGlobal(name: string): boolean {
  const value = heldAt(globalThis, name);
  const isEnumerable = Object.prototype.propertyIsEnumerable.call(globalThis, name);
  return !isEnumerable && (byFunction.has(value) || holders.has(value) || isNative(value, name));
}
