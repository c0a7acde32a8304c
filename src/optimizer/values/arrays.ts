// What holds for an array in any of its forms.
import { types } from 'node:util';
import { throws, Unsupported } from '../code/unsupported';
import { FOREIGN, Known, PRIMITIVE, Real, STRING, type Value } from '../code/value';
import type { Compiler } from './compiler';
import { Fields } from './fields';
import { Items } from './objects';
import { build, identityOf, type Unbuilt } from './unbuilt';

/** A loop of up to this many turns is written out. */
export const MAX_TURNS = 64;

function isCapturedArray(value: Value): value is Known<unknown[]> {
  const array = value instanceof Known && value.value;
  return (
    Array.isArray(array) &&
    !types.isProxy(array) &&
    Object.getPrototypeOf(array) === Array.prototype &&
    !Object.hasOwn(array, Symbol.iterator)
  );
}

export function assumeArraysIterate(c: Compiler): void {
  c.assumeNative(Array.prototype, Symbol.iterator, 'values');
  c.assumeNative(Object.getPrototypeOf([].values()), 'next');
}

/** An opened value that is about to be iterated over, as an array that can be indexed instead. */
export function expectArray(c: Compiler, value: Value): Value {
  assumeArraysIterate(c);
  if ((value as Unbuilt).prototype === Array.prototype || isCapturedArray(value))
    return identityOf(value);
  if (value.is(PRIMITIVE))
    throw value.type & STRING ? new Unsupported('iterates over a string') : throws();
  const real = value instanceof Known ? value : build(c, identityOf(value));
  if (!(real instanceof Real) || real.type & FOREIGN)
    throw new Unsupported('iterates over something that may not be an array');
  c.guard(`Array.isArray(${real.code})`);
  return real;
}

/** The items of an opened array, if it is short and its length is the same for every record. */
export function fixedItems(c: Compiler, array: Value): readonly Value[] | undefined {
  if (array instanceof Items) return array.items;
  if (array instanceof Fields) return fieldsUpToLimit(c, array);
  if (!isCapturedArray(array) || array.value.length > MAX_TURNS) return undefined;
  if (Object.keys(array.value).length !== array.value.length) return undefined;
  c.member(array, new Known('length'));
  return array.value.map((_, index) => c.member(array, new Known(index)));
}

/** A record with fewer fields than were asked for goes the slow way. */
function fieldsUpToLimit(c: Compiler, fields: Fields): Value[] | undefined {
  const { from, until, popped, keep } = fields.selection;
  if (keep || popped > 0 || until - from > MAX_TURNS) return undefined;
  const present = (item: Value): Value => {
    if (item === MISSING) throw throws();
    return item;
  };
  return Array.from({ length: until - from }, (_, index) =>
    c.each(fields.fixedItem(c, index, MISSING), present),
  );
}

const MISSING = new Known(undefined);

export function expectFixedItems(c: Compiler, array: Value): readonly Value[] {
  assumeArraysIterate(c);
  const items = fixedItems(c, array);
  if (!items) throw new Unsupported('goes through an array whose length is not fixed');
  return items;
}
