// Changes to real objects. Each comes with its undoing, in case a later guard fails.
import { Unsupported } from '../code/unsupported';
import {
  BOOLEAN,
  type Built,
  DATA,
  Known,
  PLAIN,
  type Real,
  STRING,
  type Value,
} from '../code/value';
import type { Compiler } from './compiler';
import { expectType } from './conversions';
import { build } from './unbuilt';

/** What plain data may be given, so that it stays plain. */
export function storable(c: Compiler, value: Value): string {
  const built = build(c, value);
  if (!built.is(PLAIN)) throw new Unsupported('stores something other than plain data');
  return c.code(built);
}

export function change(c: Compiler, expression: string, undo: string, type: number): Real {
  const result = c.attempt(expression, type);
  c.undos.push([c.define('true', BOOLEAN, 'load').code, undo]);
  return result;
}

/** Assigning these does more than set one property. */
const SPECIAL_KEYS = ['__proto__', 'length'];

export function storeMember(c: Compiler, target: Real, key: Built, value: Value): void {
  const object = expectType(c, target, DATA).code;
  const name = c.code(key);
  if (key instanceof Known && SPECIAL_KEYS.includes(key.value as string))
    throw new Unsupported(`assigns ${key.value}`);
  if (!(key instanceof Known) && key.type & STRING)
    c.guard(SPECIAL_KEYS.map((special) => `${name} !== '${special}'`).join(' && '));
  const stored = storable(c, value);
  const member = `${object}[${name}]`;
  const old = c.define(member, PLAIN, 'load').code;
  const isOwn = `(${old} !== undefined && typeof ${old} !== 'function') || Object.hasOwn(${object}, ${name})`;
  const existed = c.define(isOwn, BOOLEAN, 'load').code;
  c.guard(`${existed} || !Array.isArray(${object})`);
  change(
    c,
    `${member} = ${stored}`,
    `if (${existed}) ${member} = ${old}; else delete ${member};`,
    PLAIN,
  );
}
