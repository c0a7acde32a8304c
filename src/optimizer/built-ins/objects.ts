import { throws, Unsupported } from '../code/unsupported';
import { Known, NOTHING, PRIMITIVE, type Value } from '../code/value';
import { expectArray, expectFixedItems } from '../values/arrays';
import type { Compiler } from '../values/compiler';
import { primitiveOf } from '../values/conversions';
import { arrayOf, objectOf } from '../values/objects';
import { opened } from '../values/unbuilt';
import { hasMember, ownEntries } from '../values/own-entries';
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
  opened(c, object, (each) => hasMember(c, each, primitiveOf(c, key), true));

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
