import { types } from 'node:util';
import { Unsupported } from '../code/unsupported';
import { Known, NULLISH, type Value } from '../code/value';
import { MAX_TURNS } from './arrays';
import type { Compiler } from './compiler';
import { Members } from './objects';

/** What spreading an opened value copies. */
export function ownEntries(c: Compiler, value: Value): [string, Value][] {
  if (value instanceof Members) return value.entries();
  if (value.is(NULLISH)) return [];
  const object = value instanceof Known && value.value;
  const isFixed =
    typeof object === 'object' && object && !types.isProxy(object) && !Object.isExtensible(object);
  const names = isFixed ? Object.keys(object) : [];
  if (!isFixed || names.length > MAX_TURNS || names.length !== Reflect.ownKeys(object).length)
    throw new Unsupported('lists the members of an object that may change');
  return names.map((name) => [name, c.member(value, new Known(name))]);
}
