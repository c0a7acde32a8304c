import { types } from 'node:util';
import { throws, Unsupported } from '../code/unsupported';
import {
  BOOLEAN,
  type Built,
  DATA,
  FOREIGN,
  Known,
  NULLISH,
  PRIMITIVE,
  Real,
  type Value,
} from '../code/value';
import { MAX_TURNS } from './arrays';
import type { Compiler } from './compiler';
import { expectType } from './conversions';
import { JsonContents } from './json';
import { Members } from './objects';
import { isPlainData } from './plain-data';
import { build, identityOf } from './unbuilt';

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

/** For an opened value. */
export function hasMember(c: Compiler, object: Value, key: Built, isOwn: boolean): Value {
  if (object.is(PRIMITIVE)) throw throws();
  if (object instanceof Members && key instanceof Known) {
    const name = String(key.value);
    return new Known(object.fields.has(name) || (!isOwn && name in object.prototype));
  }
  const found = object instanceof JsonContents && object.json.has(c, key);
  if (found) return found;
  const real = build(c, identityOf(object));
  if (real instanceof Known ? !isPlainData(real.value) : real.type & FOREIGN)
    throw new Unsupported('looks into an object that is more than data');
  const [holder, name] = [real instanceof Real ? expectType(c, real, DATA) : real, key].map(
    (value) => c.code(value),
  );
  return c.define(
    isOwn ? `Object.hasOwn(${holder}, ${name})` : `${name} in ${holder}`,
    BOOLEAN,
    'load',
  );
}
