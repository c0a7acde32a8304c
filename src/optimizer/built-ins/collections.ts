// Maps and sets: captured ones are only read, and those in a sink's state may be changed.
import { Unsupported } from '../code/unsupported';
import { ANY, BOOLEAN, type Built, Known, NOTHING, NUMBER, PLAIN, type Value } from '../code/value';
import { fixedItems } from '../values/arrays';
import { change, storable } from '../values/changes';
import { isPlainData } from '../values/plain-data';
import { build, Ref } from '../values/unbuilt';
import {
  type Call,
  callText,
  type Compile,
  constantInstance,
  constantsIn,
  type Group,
} from './entry';

function read(typeOf: (self: Value) => number): Compile {
  return (call) => {
    const { c, self, args } = call;
    return c.define(
      callText(call, self as Built, [build(c, args[0] ?? NOTHING)]),
      typeOf(self),
      'load',
    );
  };
}

const has = read(() => BOOLEAN);
const get = read((self) => (self instanceof Known && !isPlainData(self.value) ? ANY : PLAIN));
const size: Compile = ({ c, self }) =>
  c.attempt(`${c.code(self instanceof Known ? self : build(c, self))}.size`, NUMBER);

function changeable({ c, self, args }: Call): [collection: string, key: string] {
  if (self instanceof Known) throw new Unsupported('changes a captured collection');
  return [c.code(build(c, self)), storable(c, args[0] ?? NOTHING)];
}

const set: Compile = (call) => {
  const { c, self, args } = call;
  const [map, key] = changeable(call);
  const value = storable(c, args[1] ?? NOTHING);
  const old = c.define(`${map}.get(${key})`, PLAIN, 'load').code;
  const existed = c.define(`${old} !== undefined || ${map}.has(${key})`, BOOLEAN, 'load').code;
  change(
    c,
    map,
    `${map}.set(${key}, ${value})`,
    `if (${existed}) ${map}.set(${key}, ${old}); else ${map}.delete(${key});`,
    PLAIN,
  );
  return self;
};

const add: Compile = (call) => {
  const { c, self } = call;
  const [members, key] = changeable(call);
  const before = c.define(`${members}.size`, NUMBER, 'load').code;
  change(
    c,
    members,
    `${members}.add(${key})`,
    `if (${members}.size > ${before}) ${members}.delete(${key});`,
    PLAIN,
  );
  return self;
};

const setOfConstants = constantInstance(({ c, args: [array] }) => {
  const members = array instanceof Ref ? constantsIn(fixedItems(c, c.read(array.cell))) : undefined;
  return members && [members];
});

export const COLLECTIONS: Group[] = [
  [globalThis, { Set: setOfConstants }],
  [Map.prototype, { get, has, set, size }],
  [Set.prototype, { has, add, size }],
];
