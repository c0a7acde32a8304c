import {
  addClass,
  classById,
  currentTask,
  type KnownClass,
  type PrivateStore,
} from '../class-table';
import { writeStores } from '../instances';
import { isPrivateSymbol, privateAccess, privateSymbol } from '../private-state';
import { type AnyFunction, type Fields, ownValue } from '../reflection';
import { Harness } from './harness';
import { readEach, readProperties } from './read-properties';
import type { GraphReader } from './reader';

export function readFunction(input: GraphReader): AnyFunction {
  const template = input.header.templates[input.wire.index()];
  const receiver = input.value();
  const parent = input.value();
  const owners = input.list();
  const privates: symbol[] = [];
  for (let i = 0; i < owners.length; i += 2)
    privates.push(privateSymbol(owners[i] as AnyFunction, owners[i + 1] as string));
  const harness = new Harness(parent, [], privates);
  input.later((fn: AnyFunction) => {
    readVariables(harness, input);
    readOwnParts(fn, input);
  }, harness);
  return harness.instantiate(template, receiver);
}

export function readBound(input: GraphReader): AnyFunction {
  const receiver = input.value();
  const target = input.value() as AnyFunction;
  input.later(readOwnParts);
  return Function.prototype.bind.call(target, receiver, ...input.list());
}

/** With no harness, the values are read and dropped. */
function readVariables(harness: Harness | undefined, input: GraphReader): void {
  const { wire } = input;
  for (let left = wire.natural(); left > 0; left--) {
    const slot = wire.natural();
    const value = input.value();
    harness?.bind(slot, value);
  }
  if (wire.flag()) Object.assign(harness ?? {}, { import: input.value() });
  for (let left = wire.natural(); left > 0; left--) {
    const [holder, key, value] = [input.value() as Fields, wire.string(), input.value()];
    if (!input.isLocal) holder[key] = value;
  }
}

function restore(fn: AnyFunction, key: 'name' | 'length', value: unknown): void {
  const current = ownValue(fn, key);
  if (current !== value && typeof current !== 'function')
    Object.defineProperty(fn, key, { value, configurable: true });
}

function readOwnParts(fn: AnyFunction, input: GraphReader): void {
  if (input.wire.flag()) Object.setPrototypeOf(fn, input.value() as object);
  if (input.wire.flag()) fn.prototype = input.value() as object;
  restore(fn, 'name', input.wire.string());
  restore(fn, 'length', input.value());
  readProperties(fn, input);
}

export function readClass(input: GraphReader): AnyFunction {
  const { wire, header } = input;
  const position = wire.index();
  const id = header.classes[position];
  const template = header.templates[wire.index()];
  const name = wire.string();
  const parent = input.value() as object | null;
  const inherited = input.value() as object | null | undefined;
  const keys = input.list();
  const stores = input.list() as PrivateStore[];

  let known = classById(id);
  if (!known) {
    const harness = new Harness(parent, keys, []);
    const type = harness.instantiate(template);
    if (parent) Object.setPrototypeOf(type, parent);
    if (inherited !== undefined) Object.setPrototypeOf(type.prototype, inherited);
    restore(type, 'name', name);
    const declared = [
      Object.getOwnPropertyDescriptors(type),
      Object.getOwnPropertyDescriptors(type.prototype),
    ] as const;
    const rebuilt = { harness, declared: declared as never, task: -1, rank: 0 };
    known = addClass({ id, type, privates: privateAccess(type), stores, rebuilt });
  }
  input.classes[position] = known;
  const { rebuilt } = known;
  // The class that the user's code made keeps its own state.
  const takes =
    rebuilt !== undefined && (rebuilt.task !== currentTask() || rebuilt.rank < input.options.rank);
  const target = takes ? known : undefined;
  input.later(() => readState(target, input), target?.rebuilt!.harness);
  return known.type;
}

function readState(known: KnownClass | undefined, input: GraphReader): void {
  const rebuilt = known?.rebuilt;
  readVariables(rebuilt?.harness, input);
  readMembers(known?.type, rebuilt?.declared[0], input);
  readMembers(known?.type.prototype, rebuilt?.declared[1], input);
  const statics = input.list();
  if (!known || !rebuilt) return;
  const { type, stores } = known;
  const access = privateAccess(type);
  access?.staticFields.forEach((name, i) => access.accessors.get(name)![2](type, statics[i]));
  writeStores(stores, type, statics.slice(access?.staticFields.length));
  rebuilt.harness.peers = undefined;
  input.finally(() =>
    Object.assign(rebuilt, { task: currentTask(), rank: Math.floor(input.options.rank) }),
  );
}

const PERMANENT = new Set<PropertyKey>([
  'length',
  'name',
  'prototype',
  'constructor',
  'arguments',
  'caller',
]);

/** Leaves alone what is right already, so that optimised code that depends on it stays valid. */
function readMembers(
  holder: object | undefined,
  original: PropertyDescriptorMap | undefined,
  input: GraphReader,
): void {
  const unwanted = new Set<PropertyKey>(holder ? Reflect.ownKeys(holder) : []);
  readEach(input, (key, descriptor, declared) => {
    if (!holder) return;
    unwanted.delete(key);
    // The next task must be able to replace it.
    const wanted = { ...(declared && original![key]), ...descriptor, configurable: true };
    const present = Object.getOwnPropertyDescriptor(holder, key) as Fields | undefined;
    if (
      Object.entries(wanted).some(([part, value]) => !present || !Object.is(present[part], value))
    ) {
      Reflect.defineProperty(holder, key, wanted);
    }
  });
  for (const key of unwanted)
    if (!PERMANENT.has(key) && !isPrivateSymbol(key)) Reflect.deleteProperty(holder!, key);
}
