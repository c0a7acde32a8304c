// Which function a call reaches, where that is the same for every record.
import { chainOf, isObject, ownValue } from '../../closure/common/reflection';
import { Definition, type Variable } from '../../closure/source/definition';
import { fixedKey, isFunction, type Node, writerOf } from '../../closure/source/syntax';

/** A parameter that always holds an object with the methods of `sample`. */
export interface State {
  readonly variable: Variable;
  readonly sample: object;
}

export function calleeOf(
  definition: Definition,
  callee: Node,
  state?: State,
): Definition | undefined {
  if (callee.type === 'SequenceExpression')
    return calleeOf(definition, callee.expressions.at(-1)!, state);
  if (callee.type === 'MemberExpression') {
    const holder = isState(definition, callee.object, state)
      ? state!.sample
      : capturedAt(definition, callee.object);
    const key = fixedKey(callee.property, callee.computed);
    if (!isObject(holder) || key === undefined || Definition.mayAssign(key)) return undefined;
    if (
      holder !== state?.sample &&
      typeof holder !== 'function' &&
      mayChange(definition, callee.object)
    )
      return undefined;
    const owner = chainOf(holder).find((link) => Object.hasOwn(link, key));
    if (owner) Definition.ofMembers(owner, key);
    return definitionOf(owner && ownValue(owner, key));
  }
  const variable = localAt(definition, callee);
  if (!variable) return definitionOf(capturedAt(definition, callee));
  const value = onlyValueOf(variable);
  return value && isFunction(value) ? definition.inner(value) : undefined;
}

/** Whether a captured object is used for more than reading its members by name. */
function mayChange(definition: Definition, holder: Node): boolean {
  const name = definition.textOf(holder);
  return definition.nodes.some(({ parent }, index, nodes) => {
    const use = nodes[index];
    if (use.type !== 'Identifier' || use.name !== name) return false;
    return parent?.type !== 'MemberExpression' || parent.computed || writerOf(parent) !== undefined;
  });
}

const definitionOf = (fn: unknown): Definition | undefined =>
  typeof fn === 'function' ? Definition.of(fn) : undefined;

export function capturedAt(definition: Definition, node: Node): unknown {
  const meaning = node.type === 'Identifier' ? definition.meaningOf(node) : undefined;
  return meaning?.is === 'captured' && !meaning.changes ? meaning.value : undefined;
}

function localAt(definition: Definition, node: Node | undefined): Variable | undefined {
  const meaning = node?.type === 'Identifier' ? definition.meaningOf(node) : undefined;
  return meaning?.is === 'local' ? meaning.variable : undefined;
}

const isState = (definition: Definition, node: Node, state?: State): boolean =>
  state !== undefined && localAt(definition, node) === state.variable;

/** The first parameter of a function that folds into `zero`, if it always returns its like. */
export function stateOf(definition: Definition, zero: unknown): State | undefined {
  const variable = isFunction(definition.node)
    ? localAt(definition, definition.node.params[0])
    : undefined;
  if (!isObject(zero) || !variable || variable.references.some((use) => use.isWrite()))
    return undefined;
  const state = { variable, sample: zero };
  const makesAnother = (within: Definition, node: Node): boolean =>
    node.type === 'NewExpression' &&
    (capturedAt(within, node.callee) as Fn)?.prototype === Object.getPrototypeOf(zero);
  const keepsClass = (result: Node): boolean => {
    if (result.type !== 'CallExpression')
      return isState(definition, result, state) || makesAnother(definition, result);
    const { callee } = result;
    const method =
      callee.type === 'MemberExpression' &&
      isState(definition, callee.object, state) &&
      calleeOf(definition, callee, state);
    return (
      !!method &&
      resultsOf(method).every((its) => its.type === 'ThisExpression' || makesAnother(method, its))
    );
  };
  return resultsOf(definition).every(keepsClass) ? state : undefined;
}

type Fn = { prototype?: object } | undefined;

function resultsOf(definition: Definition): Node[] {
  const { node } = definition;
  if (!isFunction(node) || node.async || node.generator) return [node];
  if (node.body.type !== 'BlockStatement') return [node.body];
  const returns = definition.nodes.filter(
    (each) => each.type === 'ReturnStatement' && functionAround(each) === node,
  );
  // Returning nothing is no harm: no method can be called on that.
  return returns.flatMap((each) => (each.type === 'ReturnStatement' && each.argument) || []);
}

export function functionAround(node: Node): Node | undefined {
  let around = node.parent;
  while (around && !isFunction(around)) around = around.parent;
  return around;
}

/** The declared function or the first value of a variable that never gets another. */
export function onlyValueOf({ defs, references }: Variable): Node | undefined {
  if (defs.length !== 1 || references.some((use) => use.isWrite() && !use.init)) return undefined;
  const node = defs[0].node as Node;
  if (defs[0].type === 'FunctionName') return node;
  return node.type === 'VariableDeclarator' && node.id.type === 'Identifier'
    ? (node.init ?? undefined)
    : undefined;
}
