// Maps and sets: captured ones are only read, and those in a sink's state may be changed.
import { Unsupported } from '../code/unsupported';
import { ANY, BOOLEAN, Known, NOTHING, NUMBER, PLAIN, type Value } from '../code/value';
import { change, storable } from '../values/changes';
import { isPlainData } from '../values/plain-data';
import { build } from '../values/unbuilt';
import { type Call, callText, type Compile, type Group } from './entry';

function read(typeOf: (self: Value) => number): Compile {
  return (call) => {
    const { c, self, args } = call;
    return c.define(
      callText(call, build(c, self), [build(c, args[0] ?? NOTHING)]),
      typeOf(self),
      'load',
    );
  };
}

const has = read(() => BOOLEAN);
const get = read((self) => (self instanceof Known && !isPlainData(self.value) ? ANY : PLAIN));
const size: Compile = ({ c, self }) => c.attempt(`${c.code(build(c, self))}.size`, NUMBER);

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

export const COLLECTIONS: Group[] = [
  [Map.prototype, { get, has, set, size }],
  [Set.prototype, { has, add, size }],
];
