// Following a call: into the function's own code, or to the entry of a built-in.
import { nameOf } from '../../closure/common/reflection';
import { Definition } from '../../closure/source/definition';
import { contains, fixedKey, isClass, type NodeOf } from '../../closure/source/syntax';
import { builtInFor, methodsNamed } from '../built-ins/table';
import { throws, Unsupported } from '../code/unsupported';
import {
  BIGINT,
  BOOLEAN,
  DATA,
  FOREIGN,
  Known,
  NOTHING,
  NULLISH,
  NUMBER,
  PRIMITIVE,
  Real,
  STRING,
  UNDEFINED,
  type Value,
} from '../code/value';
import { addToCounter } from '../values/changes';
import { Compiler } from '../values/compiler';
import { hasType } from '../values/conversions';
import { arrayOf, Members, objectOf } from '../values/objects';
import { build, Contents, identityOf, opened, type Ref, type Unbuilt } from '../values/unbuilt';
import { binderOf, evaluate } from './expressions';
import { type Activation, activationOf, Frame, Lambda } from './frame';
import { forKey, getMember, memberOf, setMember } from './members';
import { destructure } from './patterns';
import { executeAll } from './statements';

const MAX_DEPTH = 16;
const PRIMITIVES = new Map<object, number>([
  [String.prototype, STRING],
  [Number.prototype, NUMBER],
  [BigInt.prototype, BIGINT],
]);

function unreadable(fn: object): Unsupported {
  const name = nameOf(fn);
  return new Unsupported(
    name
      ? `calls ${name}, which the optimizer cannot read`
      : 'calls a function that the optimizer cannot read',
  );
}

const DATA_PROTOTYPES = [Array, Map, Set, Date, Buffer].map(({ prototype }) => prototype);

function mayHave({ type }: Real, name: string): boolean {
  const primitives = [...PRIMITIVES].flatMap(([prototype, its]) => (type & its ? prototype : []));
  const prototypes = [Object.prototype, ...primitives, ...(type & DATA ? DATA_PROTOTYPES : [])];
  return Boolean(type & FOREIGN) || prototypes.some((prototype) => name in prototype);
}

export class Interpreter extends Compiler {
  private depth = 0;

  member(target: Value, key: Value): Value {
    return getMember(this, target, key);
  }

  assign(target: Value, key: Value, value: Value): void {
    setMember(this, target, key, value);
  }

  call(fn: Value, self: Value, args: readonly Value[]): Value {
    return this.each(fn, (each) => {
      if (each instanceof Lambda) return this.inline(each.definition, self, args, each.around);
      if (each instanceof Real && !each.is(PRIMITIVE))
        throw new Unsupported('calls a function that is not the same for every record');
      if (!(each instanceof Known) || typeof each.value !== 'function') throw throws();
      const definition = Definition.of(each.value);
      if (definition) return this.inline(definition, self, args);
      const entry = builtInFor(each.value);
      if (!entry) throw unreadable(each.value);
      if (!entry.isMethod) return entry.compile({ c: this, entry, self: NOTHING, args });
      return opened(this, self, (receiver) => {
        const prototype =
          receiver instanceof Known
            ? Object.getPrototypeOf(receiver.value ?? {})
            : (receiver as Unbuilt).prototype;
        if (prototype !== entry.holder && !entry.isGetter)
          throw new Unsupported(`calls ${entry.name} on another kind of object`);
        return entry.compile({ c: this, entry, self: receiver, args });
      });
    });
  }

  callMethod(self: Value, key: Value, args: readonly Value[]): Value {
    return forKey(this, key, (name) =>
      opened(this, self, (receiver) => {
        if (!(name instanceof Known)) throw new Unsupported('computes the name of a method');
        const added = name.value === 'add' && addToCounter(this, receiver, args);
        if (added) return added;
        if (receiver instanceof Contents && !receiver.prototype)
          receiver = build(this, receiver.ref);
        if (receiver instanceof Real && !receiver.traits.prototype)
          return this.guessMethod(receiver, String(name.value), args);
        return this.call(memberOf(this, receiver, name), identityOf(receiver), args);
      }),
    );
  }

  construct(type: Value, args: readonly Value[]): Value {
    const fn = type instanceof Known && type.value;
    if (typeof fn !== 'function')
      throw new Unsupported('makes an instance of a class that is not the same for every record');
    const entry = builtInFor(fn);
    if (entry?.construct) return entry.construct({ c: this, entry, self: NOTHING, args });
    if (!Definition.of(fn)) throw unreadable(fn);
    if (!fn.prototype) throw throws();
    const instance = objectOf([], fn.prototype);
    this.initialise(fn, instance, args);
    return instance;
  }

  /** Tries each built-in type that has such a method. Any other receiver goes the slow way. */
  private guessMethod(self: Real, name: string, args: readonly Value[]): Value {
    const entries = methodsNamed(name).filter(({ holder }) => {
      const type = PRIMITIVES.get(holder);
      return type ? self.type & type : self.type & DATA && !(self.type & FOREIGN);
    });
    if (entries.length === 0)
      throw mayHave(self, name) ? new Unsupported(`calls the method ${name}`) : throws();
    const from = (at: number): Value => {
      const entry = entries[at];
      if (!entry) throw throws();
      this.assumeNative(entry.holder, name);
      const type = PRIMITIVES.get(entry.holder);
      const method = `${self.code}${self.type & NULLISH ? '?.' : '.'}${entry.name}`;
      const fits = type
        ? hasType(this, self, type)
        : this.define(`${method} === ${this.constant(entry.fn)}`, BOOLEAN, 'load');
      const compile = (): Value =>
        entry.compile({ c: this, entry, self: self.narrowed(type ?? DATA), args });
      return this.branch(fits, compile, () => from(at + 1));
    };
    return from(0);
  }

  private inline(
    definition: Definition,
    self: Value,
    args: readonly Value[],
    around?: Frame,
    callSuper?: Activation['callSuper'],
  ): Value {
    const { node } = definition;
    if (isClass(node)) throw throws();
    if (node.async || node.generator) throw new Unsupported('is asynchronous or a generator');
    if (this.depth === MAX_DEPTH)
      throw new Unsupported('calls itself, or calls too deeply', 'whole');
    if (node.type === 'ArrowFunctionExpression')
      self = around?.call.self ?? new Known(definition.receiver);
    const frame = new Frame(this, activationOf(definition, self, callSuper), around, node);
    this.depth++;
    try {
      node.params.forEach((parameter, at) => {
        const isRest = parameter.type === 'RestElement';
        destructure(
          frame,
          isRest ? parameter.argument : parameter,
          isRest ? arrayOf(args.slice(at)) : (args[at] ?? NOTHING),
          binderOf(frame, true),
        );
      });
      if (node.body.type !== 'BlockStatement') return evaluate(frame, node.body);
      executeAll(frame, node.body.body);
      return this.read(frame.call.result);
    } finally {
      this.depth--;
    }
  }

  private initialise(type: object, instance: Ref, args: readonly Value[]): void {
    const definition = Definition.of(type);
    if (!definition) throw unreadable(type);
    const { node } = definition;
    const run = (constructor: Definition, callSuper?: Activation['callSuper']): void => {
      if (!this.inline(constructor, instance, args, undefined, callSuper).is(UNDEFINED))
        throw new Unsupported('has a constructor that returns a value');
    };
    if (!isClass(node)) return run(definition);
    const members = node.body.body.filter(
      (member): member is NodeOf<'MethodDefinition' | 'PropertyDefinition'> =>
        member.type !== 'StaticBlock' && !member.static,
    );
    const prepare = (given: readonly Value[]): void => {
      if (node.superClass) this.initialise(Object.getPrototypeOf(type), instance, given);
      this.defineFields(definition, members, instance);
    };
    const constructor = members.find(
      (member) => member.type === 'MethodDefinition' && member.kind === 'constructor',
    );
    if (!constructor || !node.superClass) prepare(args);
    if (!constructor) return;
    const own = definition.inner((constructor as NodeOf<'MethodDefinition'>).value);
    if (node.superClass && !callsSuperFirst(own))
      throw new Unsupported('has a constructor that does not begin with super()');
    run(own, prepare);
  }

  private defineFields(
    definition: Definition,
    members: readonly NodeOf<'MethodDefinition' | 'PropertyDefinition'>[],
    instance: Ref,
  ): void {
    const frame = new Frame(this, activationOf(definition, instance));
    const define = (key: string | object, value: Value): Value =>
      opened(this, instance, (fields) => {
        if (!(fields instanceof Members))
          throw new Unsupported('hands on an object before it is complete');
        this.write(instance.cell, fields.with(key, value));
        return NOTHING;
      });
    for (const member of members) {
      if (
        member.type === 'MethodDefinition' &&
        member.kind === 'method' &&
        member.key.type === 'PrivateIdentifier'
      )
        define(member, new Lambda(definition.inner(member.value)));
    }
    for (const member of members) {
      if (member.type === 'MethodDefinition') {
        if (member.kind !== 'method' && member.key.type === 'PrivateIdentifier')
          throw new Unsupported('has a private accessor');
        continue;
      }
      const key =
        member.key.type === 'PrivateIdentifier' ? member : fixedKey(member.key, member.computed);
      if (key === undefined) throw new Unsupported('computes the name of a field');
      define(key, member.value ? evaluate(frame, member.value) : NOTHING);
    }
  }
}

/** So that `this` is made once, and never used too early, which would throw. */
function callsSuperFirst({ node, nodes }: Definition): boolean {
  const [first] = (node.body as NodeOf<'BlockStatement'>).body;
  const call = first?.type === 'ExpressionStatement' ? first.expression : undefined;
  if (call?.type !== 'CallExpression' || call.callee.type !== 'Super') return false;
  return !nodes.some((other) =>
    other.type === 'Super'
      ? other !== call.callee && contains(node, other)
      : other.type === 'ThisExpression' && contains({ start: node.start, end: call.end }, other),
  );
}
