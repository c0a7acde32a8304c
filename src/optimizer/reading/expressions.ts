import { isConstant } from '../../closure/source/definition';
import { HOOKS } from '../../closure/source/hooks';
import { isClass, type Node, type NodeOf } from '../../closure/source/syntax';
import { isBuiltInGlobal } from '../built-ins/table';
import { throws, Unsupported } from '../code/unsupported';
import { Known, NOTHING, NULLISH, PRIMITIVE, Real, type Value } from '../code/value';
import { expectFixedItems } from '../values/arrays';
import { isNullish, joined, numberOf } from '../values/conversions';
import { arrayOf, Members, objectOf } from '../values/objects';
import { ownEntries } from '../values/own-entries';
import { fresh, opened, truthOf } from '../values/unbuilt';
import { type Frame, Lambda } from './frame';
import { binary, unary } from './operators';
import { type Binder, destructure, fixedName } from './patterns';

type Next = (value: Value) => Value;

const CONSTANTS = new Map<string, unknown>([
  ['undefined', undefined],
  ['NaN', NaN],
  ['Infinity', Infinity],
]);
const NAMES: Partial<Record<Node['type'], string>> = {
  TaggedTemplateExpression: 'a tagged template',
  ClassExpression: 'a class expression',
  Super: 'super',
};

export function evaluate(frame: Frame, node: Node): Value {
  return frame.at(node, () => frame.c.settle(valueOf(frame, node)));
}

function valueOf(frame: Frame, node: Node): Value {
  const { c } = frame;
  const value = (inner: Node): Value => evaluate(frame, inner);
  switch (node.type) {
    case 'Literal': {
      const constant = new Known(
        node.regex ? new RegExp(node.regex.pattern, node.regex.flags) : node.value,
      );
      if (node.regex) fresh.add(constant);
      return constant;
    }
    case 'Identifier':
      return variable(frame, node);
    case 'ThisExpression':
      if (frame.call.self.is(PRIMITIVE)) throw new Unsupported('uses this outside a method');
      return frame.call.self;
    case 'TemplateLiteral':
      return joined(
        c,
        node.quasis.flatMap(({ value: { cooked } }, at) => [
          new Known(cooked),
          ...node.expressions.slice(at, at + 1).map(value),
        ]),
      );
    case 'ArrayExpression':
      return withList(frame, node.elements, arrayOf);
    case 'ObjectExpression':
      return objectLiteral(frame, node.properties, []);
    case 'ArrowFunctionExpression':
    case 'FunctionExpression':
      return new Lambda(frame.call.definition.inner(node), frame);
    case 'ChainExpression':
      return chain(frame, node.expression, (result) => result);
    case 'MemberExpression':
    case 'CallExpression':
      return chain(frame, node, (result) => result);
    case 'NewExpression': {
      const type = value(node.callee);
      return withList(frame, node.arguments, (args) => c.construct(type, args));
    }
    case 'UnaryExpression':
      return unary(c, node.operator, value(node.argument));
    case 'BinaryExpression':
      return binary(c, node.operator, value(node.left), value(node.right));
    case 'LogicalExpression':
      return logical(frame, node.operator, value(node.left), () => value(node.right));
    case 'ConditionalExpression':
      return c.branch(
        truthOf(c, value(node.test)),
        () => value(node.consequent),
        () => value(node.alternate),
      );
    case 'SequenceExpression':
      return node.expressions.map(value).at(-1)!;
    case 'AssignmentExpression':
      return assignment(frame, node);
    case 'UpdateExpression': {
      const place = placeOf(frame, node.argument);
      const old = numberOf(c, place.get());
      const updated = place.set(binary(c, node.operator[0], old, new Known(1)));
      return node.prefix ? updated : old;
    }
    default:
      throw new Unsupported(
        `uses ${NAMES[node.type] ?? 'syntax that the optimizer does not know'}`,
      );
  }
}

function variable(frame: Frame, node: NodeOf<'Identifier'>): Value {
  const { c, call } = frame;
  const { name } = node;
  const meaning = call.definition.meaningOf(node);
  if (meaning.is === 'local') return c.read(frame.cellOf(meaning.variable));
  if (meaning.is === 'captured') {
    if (meaning.changes)
      throw new Unsupported(`uses ${name}, a captured variable that is assigned to`);
    return new Known(meaning.value);
  }
  if (CONSTANTS.has(name)) return new Known(CONSTANTS.get(name));
  if (name === '$spark')
    throw new Unsupported('assigns to a captured variable, or reaches outside its own code');
  if (name !== HOOKS && !isBuiltInGlobal(name)) throw new Unsupported(`uses the global ${name}`);
  return new Known(c.assume(globalThis, name));
}

function logical({ c }: Frame, operator: string, left: Value, right: () => Value): Value {
  const present = (): Value =>
    c.each(left, (each) => (each instanceof Real ? each.narrowed(~NULLISH) : each));
  if (operator === '??') return c.branch(isNullish(c, left), right, present);
  const truth = truthOf(c, left);
  // A flag that has been tested is known in each branch, which keeps `a && b` a plain test.
  const tested = (outcome: boolean): Value => (left === truth ? new Known(outcome) : left);
  return operator === '&&'
    ? c.branch(truth, right, () => tested(false))
    : c.branch(truth, () => tested(true), right);
}

/** Follows members and calls. After a `?.` that meets nothing, `next` is left out with the rest. */
function chain(frame: Frame, node: Node, next: Next): Value {
  const { c } = frame;
  const link = (inner: Node, optional: boolean, go: Next): Value =>
    chain(frame, inner, (base) => {
      const goOn = (): Value => go(c.settle(base));
      return optional ? c.branch(isNullish(c, base), () => NOTHING, goOn) : goOn();
    });
  const step = (work: () => Value): Value => next(frame.at(node, work));
  if (node.type === 'MemberExpression')
    return link(node.object, node.optional, (object) =>
      step(() => placeIn(frame, object, node).get()),
    );
  if (node.type !== 'CallExpression') return next(evaluate(frame, node));
  const { callee, optional } = node;
  const calling = (call: (args: readonly Value[]) => Value): Value =>
    step(() => withList(frame, node.arguments, call));
  const { callSuper } = frame.call;
  if (callee.type === 'Super' && callSuper) return calling((args) => (callSuper(args), NOTHING));
  if (callee.type === 'ChainExpression' || (optional && callee.type === 'MemberExpression'))
    throw new Unsupported('calls a method that may be missing');
  if (callee.type !== 'MemberExpression')
    return link(callee, optional, (fn) => calling((args) => c.call(fn, NOTHING, args)));
  return link(callee.object, callee.optional, (self) => {
    if (callee.property.type === 'PrivateIdentifier') {
      const method = placeIn(frame, self, callee).get();
      return calling((args) => c.call(method, self, args));
    }
    const key = keyOf(frame, callee);
    return calling((args) => c.callMethod(self, key, args));
  });
}

function keyOf(frame: Frame, { property, computed }: NodeOf<'MemberExpression'>): Value {
  return computed ? evaluate(frame, property) : new Known((property as NodeOf<'Identifier'>).name);
}

/** Evaluates arguments or items in order. What is spread may have a different length in each branch. */
function withList(
  frame: Frame,
  nodes: readonly (Node | null)[],
  use: (values: readonly Value[]) => Value,
  before: readonly Value[] = [],
): Value {
  const values = [...before];
  for (const [at, node] of nodes.entries()) {
    if (!node) throw new Unsupported('leaves a hole in an array');
    if (node.type !== 'SpreadElement') values.push(evaluate(frame, node));
    else {
      const goOn = (array: Value): Value =>
        withList(frame, nodes.slice(at + 1), use, [...values, ...expectFixedItems(frame.c, array)]);
      return opened(frame.c, evaluate(frame, node.argument), goOn);
    }
  }
  return use(values);
}

function objectLiteral(
  frame: Frame,
  parts: NodeOf<'ObjectExpression'>['properties'],
  before: readonly [string, Value][],
): Value {
  const fields = [...before];
  for (const [at, part] of parts.entries()) {
    if (part.type === 'SpreadElement') {
      const goOn = (each: Value): Value =>
        objectLiteral(frame, parts.slice(at + 1), [...fields, ...ownEntries(frame.c, each)]);
      return opened(frame.c, evaluate(frame, part.argument), goOn);
    }
    const name = fixedName(frame.c, part, binderOf(frame, false));
    if (part.kind !== 'init' || name === '__proto__')
      throw new Unsupported('makes an object with accessors or a prototype');
    fields.push([name, evaluate(frame, part.value)]);
  }
  return objectOf(fields);
}

interface Place {
  get(): Value;
  set(value: Value): Value;
}

function placeOf(frame: Frame, node: Node, declares = false): Place {
  if (node.type === 'MemberExpression') return placeIn(frame, evaluate(frame, node.object), node);
  const meaning = frame.call.definition.meaningOf(node as NodeOf<'Identifier'>);
  if (meaning.is !== 'local') throw new Unsupported('assigns to a variable outside it');
  const cell = frame.cellOf(meaning.variable);
  const get = (): Value => frame.c.read(cell);
  const set = (value: Value): Value => {
    if (!declares && get() && isConstant(meaning.variable)) throw throws();
    frame.c.write(cell, value);
    return value;
  };
  return { get, set };
}

function placeIn(frame: Frame, object: Value, node: NodeOf<'MemberExpression'>): Place {
  const { c } = frame;
  if (node.property.type === 'PrivateIdentifier')
    return privatePlace(frame, object, node, node.property.name);
  const key = keyOf(frame, node);
  return {
    get: () => c.member(object, key),
    set: (value) => (c.assign(object, key, value), value),
  };
}

function privatePlace(frame: Frame, object: Value, use: Node, name: string): Place {
  const { c } = frame;
  let declaration: Node | undefined;
  for (let around = use.parent; around && !declaration; around = around.parent) {
    const members = isClass(around) ? around.body.body : [];
    declaration = members.find(
      (member) =>
        'key' in member && member.key.type === 'PrivateIdentifier' && member.key.name === name,
    );
  }
  const inOwner = (work: (owner: Members) => Value): Value =>
    opened(c, object, (owner) => {
      if (owner instanceof Members && owner.fields.has(declaration!)) return work(owner);
      throw new Unsupported('uses a private member of an object that it did not make');
    });
  return {
    get: () => inOwner((owner) => owner.fields.get(declaration!)!),
    set: (value) =>
      inOwner((owner) => {
        if (declaration!.type !== 'PropertyDefinition') throw throws();
        c.write(owner.ref.cell, owner.with(declaration!, value));
        return value;
      }),
  };
}

function assignment(
  frame: Frame,
  { operator, left, right }: NodeOf<'AssignmentExpression'>,
): Value {
  const value = (): Value => evaluate(frame, right);
  if (left.type === 'ArrayPattern' || left.type === 'ObjectPattern') {
    const whole = value();
    destructure(frame, left, whole, binderOf(frame, false));
    return whole;
  }
  const place = placeOf(frame, left);
  const combining = operator.slice(0, -1);
  if (combining === '') return place.set(value());
  if (['&&', '||', '??'].includes(combining))
    return logical(frame, combining, place.get(), () => place.set(value()));
  return place.set(binary(frame.c, combining, place.get(), value()));
}

export function binderOf(frame: Frame, declares: boolean): Binder {
  return {
    evaluate: (node) => evaluate(frame, node),
    assign: (target, value) => void placeOf(frame, target, declares).set(value),
  };
}
