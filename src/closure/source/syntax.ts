import type { AnyNode, Options } from 'acorn';

export type Node = AnyNode & { parent?: Node };
export type NodeOf<Type extends AnyNode['type']> = Extract<AnyNode, { type: Type }> & {
  parent?: Node;
};
export type ClassNode = NodeOf<'ClassDeclaration' | 'ClassExpression'>;
export type FunctionNode = NodeOf<
  'FunctionDeclaration' | 'FunctionExpression' | 'ArrowFunctionExpression'
>;

export interface Tree {
  readonly program: NodeOf<'Program'>;
  /** Every node, children before their parent, each with a link to its parent. */
  readonly nodes: readonly Node[];
}

// A function's text is parsed out of its context, so whatever some context allows is allowed.
const LENIENT: Options = {
  ecmaVersion: 'latest',
  ranges: true,
  allowReturnOutsideFunction: true,
  allowImportExportEverywhere: true,
  allowSuperOutsideMethod: true,
  allowHashBang: true,
  checkPrivateFields: false,
};

/** Parses text in the first way that works, or gives undefined. */
export function parse(text: string, ...ways: Partial<Options>[]): Tree | undefined {
  const acorn = require('acorn') as typeof import('acorn');
  const walk = require('acorn-walk') as typeof import('acorn-walk');
  for (const way of ways.length > 0 ? ways : [{}]) {
    let program;
    try {
      program = acorn.parse(text, { ...LENIENT, ...way });
    } catch {
      continue;
    }
    const nodes: Node[] = [];
    walk.fullAncestor(program, (node: Node, _state, ancestors) => {
      node.parent = ancestors[ancestors.length - 2];
      nodes.push(node);
    });
    return { program, nodes };
  }
  return undefined;
}

export const parseScript = (text: string): Tree | undefined =>
  parse(text, {}, { allowAwaitOutsideFunction: true }, { sourceType: 'module' });

export const isClass = (node: Node): node is ClassNode =>
  node.type === 'ClassDeclaration' || node.type === 'ClassExpression';

export const isFunction = (node: Node): node is FunctionNode =>
  node.type === 'FunctionDeclaration' ||
  node.type === 'FunctionExpression' ||
  node.type === 'ArrowFunctionExpression';

export const contains = (outer: { start: number; end: number }, inner: Node): boolean =>
  outer.start <= inner.start && inner.end <= outer.end;

/** The function, field or static block that gives `this` its meaning at a node, if any. */
export function thisOwner(node: Node): { owner?: Node; throughArrow: boolean } {
  let throughArrow = false;
  for (let child = node, at = node.parent; at; child = at, at = at.parent) {
    if (at.type === 'ArrowFunctionExpression') throughArrow = true;
    else if (isFunction(at) || at.type === 'StaticBlock') return { owner: at, throughArrow };
    else if (at.type === 'PropertyDefinition' && at.value === child)
      return { owner: at, throughArrow };
  }
  return { throughArrow };
}

/** The assignment, update, loop or declaration that writes to a name or member, if one does. */
export function writerOf(target: Node): Node | undefined {
  const parent = target.parent;
  switch (parent?.type) {
    case 'UpdateExpression':
      return parent;
    case 'AssignmentExpression':
    case 'ForInStatement':
    case 'ForOfStatement':
      return parent.left === target ? parent : undefined;
    case 'VariableDeclarator':
      return parent.id === target ? parent : undefined;
    case 'AssignmentPattern':
      return parent.left === target ? writerOf(parent) : undefined;
    case 'ObjectPattern':
      return parent.properties.some(
        (part) => part.type === 'Property' && part.computed && part.key === target,
      )
        ? undefined
        : writerOf(parent);
    case 'ArrayPattern':
    case 'RestElement':
      return writerOf(parent);
    case 'CatchClause':
      return parent.param === target ? parent : undefined;
    default:
      if (!parent || !(isFunction(parent) || isClass(parent))) return undefined;
      if (parent.id === target) return parent;
      return isFunction(parent) && parent.body !== target ? parent : undefined;
  }
}

export function stringValue(node: Node | undefined): string | undefined {
  if (node?.type === 'TemplateLiteral' && node.expressions.length === 0)
    return node.quasis[0].value.cooked!;
  return node?.type === 'Literal' && typeof node.value === 'string' ? node.value : undefined;
}

/** The name that a key or a member access spells out, if it is fixed. */
export function fixedKey(key: Node, computed: boolean): string | undefined {
  if (key.type === 'Literal') return String(key.value);
  return !computed && key.type === 'Identifier' ? key.name : stringValue(key);
}

/** The range that `Function.prototype.toString` gives for a function or class node. */
export function printedRange(node: Node, text: string): { start: number; end: number } {
  const parent = node.parent;
  if (parent?.type === 'MethodDefinition' && parent.value === node) {
    const modifier = parent.static
      ? /^static\s*/.exec(text.slice(parent.start, parent.key.start))
      : null;
    return { start: parent.start + (modifier?.[0].length ?? 0), end: node.end };
  }
  const isMethod = parent?.type === 'Property' && (parent.method || parent.kind !== 'init');
  return isMethod && parent.value === node ? parent : node;
}
