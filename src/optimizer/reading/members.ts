// Reading and assigning members.
import { types } from 'node:util';
import { chainOf, isObject } from '../../closure/common/reflection';
import { Definition } from '../../closure/source/definition';
import { isBuiltInHolder } from '../built-ins/table';
import { throws, Unsupported } from '../code/unsupported';
import {
  type Built,
  Choice,
  originOf,
  DATA,
  FOREIGN,
  Known,
  NOTHING,
  NULLISH,
  NUMBER,
  PLAIN,
  PRIMITIVE,
  Real,
  STRING,
  type Value,
} from '../code/value';
import { storeMember } from '../values/changes';
import type { Compiler } from '../values/compiler';
import { expectType, primitiveOf } from '../values/conversions';
import { interned, Items, Members } from '../values/objects';
import { isPlainData } from '../values/plain-data';
import { fixedIndex } from '../values/slice';
import { build, identityOf, opened, type Unbuilt, Undecided } from '../values/unbuilt';

const isFixed = (key: Value): boolean =>
  key instanceof Choice
    ? isFixed(key.yes) && isFixed(key.no)
    : key instanceof Known && key.is(PRIMITIVE);

/** Runs `use` for each fixed key that this may be, or once for one that is not fixed. */
export function forKey(c: Compiler, key: Value, use: (key: Built) => Value): Value {
  const named = (each: Value): Built =>
    each instanceof Known && typeof each.value === 'string'
      ? new Known(interned(each.value))
      : (each as Built);
  return c.each(isFixed(key) ? key : primitiveOf(c, key), (each) => use(named(each)));
}

export function getMember(c: Compiler, target: Value, key: Value): Value {
  return forKey(c, key, (name) =>
    c.each(
      target,
      (one) =>
        (one instanceof Undecided && one.member(c, name)) ||
        opened(c, one, (each) => memberOf(c, each, name)),
    ),
  );
}

export function memberOf(c: Compiler, target: Value, key: Built): Value {
  if (target.is(NULLISH)) throw throws();
  if (target instanceof Real) return ofReal(c, target, key);
  if (target instanceof Known) return ofConstant(c, target, key);
  const unbuilt = target as Unbuilt;
  const own = unbuilt.member(c, key);
  if (own) return own;
  const mayBeOwn =
    !(key instanceof Known) ||
    (!(target instanceof Members) && (key.value === 'length' || fixedIndex(key) !== undefined));
  if (mayBeOwn || !unbuilt.prototype) return memberOf(c, build(c, identityOf(target)), key);
  return inherited(c, unbuilt.prototype, String(key.value), identityOf(target));
}

function ofReal(c: Compiler, target: Real, key: Built): Value {
  const isLength = key instanceof Known && key.value === 'length';
  const { prototype } = target.traits;
  if (prototype && key instanceof Known) {
    if (String(key.value) in prototype) return inherited(c, prototype, String(key.value), target);
    target = new Real(target.code, DATA);
  }
  if (target.type & FOREIGN) {
    if (!(target.type & STRING) || !(isLength || key.is(NUMBER)))
      throw new Unsupported('reads an object that may have getters');
    target = expectType(c, target, STRING);
  }
  const member = `${expectType(c, target, ~NULLISH).code}[${c.code(key)}]`;
  if (!target.is(PRIMITIVE)) return c.define(member, PLAIN, 'load');
  return c.pure(member, isLength && target.is(STRING) ? NUMBER : PLAIN, originOf([target, key]));
}

function ofConstant(c: Compiler, target: Known, key: Built): Value {
  const holder = target.value;
  if (key instanceof Real) {
    if (!isPlainData(holder))
      throw new Unsupported('looks into an object that is very large, or more than data');
    return c.define(`${c.constant(holder)}[${key.code}]`, PLAIN, 'load');
  }
  const name = String(key.value);
  if (types.isProxy(holder)) throw new Unsupported('reads a proxy');
  const own = Object.getOwnPropertyDescriptor(holder, name);
  if (!isObject(holder))
    return own ? new Known(own.value) : inherited(c, Object.getPrototypeOf(holder), name, target);
  if (name === 'value' && c.surroundings.isBroadcast(holder))
    return broadcastValue(holder as { value: unknown });
  const isCode =
    own &&
    (own.get ||
      isBuiltInHolder(holder) ||
      (typeof holder === 'function' && typeof own.value === 'function'));
  if (isCode || (!own && name in holder)) return inherited(c, holder, name, target);
  const [member, value] = [`${c.constant(holder)}[${c.code(key)}]`, c.constant(own?.value)];
  c.recheck(
    Number.isNaN(own?.value) || own?.value === 0
      ? `Object.is(${member}, ${value})`
      : `${member} === ${value}`,
  );
  return new Known(own?.value);
}

function broadcastValue(broadcast: { value: unknown }): Value {
  try {
    return new Known(broadcast.value);
  } catch {
    throw new Unsupported('reads a broadcast that is gone');
  }
}

/** A member of a prototype, a class or a built-in object. Those are checked once for each batch. */
function inherited(c: Compiler, first: object, name: string, self: Value): Value {
  for (const holder of chainOf(first)) {
    if (types.isProxy(holder)) throw new Unsupported('reads a proxy');
    c.assume(holder, name);
    const found = Object.getOwnPropertyDescriptor(holder, name);
    if (!found) continue;
    Definition.ofMembers(holder, name);
    if (found.get) return c.call(new Known(found.get), self, []);
    if (typeof found.value === 'function' || isBuiltInHolder(holder)) return new Known(found.value);
    return ofConstant(c, new Known(holder), new Known(name));
  }
  return NOTHING;
}

export function setMember(c: Compiler, target: Value, key: Value, value: Value): void {
  forKey(c, key, (name) => opened(c, target, (each) => (assign(c, each, name, value), NOTHING)));
}

function assign(c: Compiler, target: Value, key: Built, value: Value): void {
  if (target.is(PRIMITIVE)) throw throws();
  if (target instanceof Known) throw new Unsupported('changes a captured object');
  if (target instanceof Members && key instanceof Known) {
    const name = String(key.value);
    if (!target.fields.has(name) && name in target.prototype)
      throw new Unsupported(`assigns ${name}, which the object inherits`);
    return c.write(target.ref.cell, target.with(name, value));
  }
  const index = fixedIndex(key);
  if (target instanceof Items && index !== undefined && index <= target.items.length)
    return c.write(target.ref.cell, target.with(target.items.toSpliced(index, 1, value)));
  const real = build(c, identityOf(target));
  const prototype = real instanceof Real && real.traits.prototype;
  if (prototype && key instanceof Known && !(String(key.value) in prototype))
    return storeMember(c, new Real(real.code, DATA), key, value);
  if (!(real instanceof Real) || real.type & FOREIGN)
    throw new Unsupported('changes an object that may have setters');
  storeMember(c, real, key, value);
}
