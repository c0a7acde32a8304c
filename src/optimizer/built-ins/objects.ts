import { throws, Unsupported } from '../code/unsupported';
import { BOOLEAN, DATA, FOREIGN, Known, NOTHING, PRIMITIVE, Real, type Value } from '../code/value';
import { expectArray, expectFixedItems } from '../values/arrays';
import type { Compiler } from '../values/compiler';
import { expectType, primitiveOf } from '../values/conversions';
import { arrayOf, Members, objectOf } from '../values/objects';
import { build, identityOf, opened } from '../values/unbuilt';
import { ownEntries } from '../values/own-entries';
import type { Compile, Group } from './entry';

/** For a function that lists an object's own members. */
const listing =
  (item: (name: Known, value: Value) => Value): Compile =>
  ({ c, args: [object = NOTHING] }) =>
    opened(c, object, (each) => {
      if (each.is(PRIMITIVE)) throw throws();
      return arrayOf(ownEntries(c, each).map(([name, value]) => item(new Known(name), value)));
    });

function nameIn(c: Compiler, key: Value): string {
  const name = c.settle(key);
  if (!(name instanceof Known && name.is(PRIMITIVE)))
    throw new Unsupported('computes the name of a member');
  return String(name.value);
}

const fromEntries: Compile = ({ c, args: [entries = NOTHING] }) =>
  opened(c, entries, (each) =>
    objectOf(
      expectFixedItems(c, each).map((entry) => {
        const pair = opened(c, entry, (array) => expectArray(c, array));
        return [nameIn(c, c.member(pair, new Known(0))), c.member(pair, new Known(1))];
      }),
    ),
  );

const assign: Compile = ({ c, args: [target = NOTHING, ...sources] }) => {
  for (const source of sources) {
    opened(c, source, (each) => {
      for (const [name, value] of ownEntries(c, each)) c.assign(target, new Known(name), value);
      return NOTHING;
    });
  }
  if (target.type & PRIMITIVE)
    throw new Unsupported('assigns to something that may not be an object');
  return target;
};

const hasOwn: Compile = ({ c, args: [object = NOTHING, key = NOTHING] }) =>
  opened(c, object, (each) => {
    if (each instanceof Members && key instanceof Known)
      return new Known(each.fields.has(nameIn(c, key)));
    const real = build(c, identityOf(each));
    if (!(real instanceof Real) || real.type & FOREIGN)
      throw new Unsupported('looks into an object that is more than data');
    return c.define(
      `Object.hasOwn(${expectType(c, real, DATA).code}, ${c.code(primitiveOf(c, key))})`,
      BOOLEAN,
      'load',
    );
  });

export const OBJECTS: Group[] = [
  [
    Object,
    {
      keys: listing((name) => name),
      values: listing((_name, value) => value),
      entries: listing((name, value) => arrayOf([name, value])),
      fromEntries,
      assign,
      hasOwn,
    },
  ],
];
