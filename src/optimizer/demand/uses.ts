// Works out from a function's syntax which parts of an argument it can reach. It follows every
// branch and understands little: a use that it does not know needs the whole value.
import { isObject } from '../../closure/common/reflection';
import { Definition, isConstant, type Variable } from '../../closure/source/definition';
import {
  contains,
  fixedKey,
  isClass,
  type Node,
  type NodeOf,
  writerOf,
} from '../../closure/source/syntax';
import { calleeOf, capturedAt, functionAround, onlyValueOf, type State, stateOf } from './callees';
import {
  demandOfItem,
  demandOfMember,
  either,
  ITEMS,
  type Need,
  PRESENCE,
  withMembers,
} from './demand';

const MAX_VISITS = 5000;
const MAX_DEPTH = 12;

/**
 * What `fn` needs of one argument, if `result` is what is needed of its result. With a `zero`, it
 * is given that first, and then its own last result.
 */
export function needOfArgument(fn: unknown, index: number, result: Need, zero?: unknown): Need {
  const definition = isObject(fn) && Definition.of(fn);
  return definition
    ? new Uses(
        definition,
        result,
        [],
        0,
        { left: MAX_VISITS },
        stateOf(definition, zero),
      ).ofParameter(index)
    : true;
}

class Uses {
  private readonly variables = new Map<Variable, Need>();

  constructor(
    private readonly definition: Definition,
    private readonly result: Need,
    /** The arguments that are fixed strings or numbers, as keys. */
    private readonly keys: readonly (string | undefined)[],
    private readonly depth: number,
    private readonly visits: { left: number },
    private readonly state?: State,
  ) {}

  ofParameter(index: number): Need {
    const { definition } = this;
    const { node } = definition;
    if (isClass(node) || node.async || node.generator || this.depth > MAX_DEPTH) return true;
    const usesArguments = definition
      .variablesOf(node)
      .some(({ name, references }) => name === 'arguments' && references.length > 0);
    if (usesArguments || node.params.slice(0, index + 1).some(({ type }) => type === 'RestElement'))
      return true;
    return node.params[index] && this.ofPattern(node.params[index]);
  }

  private ofPattern(pattern: Node): Need {
    switch (pattern.type) {
      case 'Identifier': {
        const meaning = this.definition.meaningOf(pattern);
        // A variable of the code around this function outlives the call.
        const isOwn =
          meaning.is === 'local' &&
          contains(this.definition.node, meaning.variable.scope.block as Node);
        return !isOwn || this.ofVariable(meaning.variable);
      }
      case 'AssignmentPattern':
        return either(PRESENCE, this.ofPattern(pattern.left));
      case 'ObjectPattern':
        return either(
          PRESENCE,
          ...pattern.properties.map((part) => {
            const key = part.type === 'Property' ? this.keyOf(part.key, part.computed) : undefined;
            return (
              key === undefined ||
              withMembers([key, this.ofPattern((part as NodeOf<'Property'>).value)])
            );
          }),
        );
      case 'ArrayPattern':
        if (pattern.elements.some((item) => item?.type === 'RestElement')) return true;
        return withMembers(
          [ITEMS, PRESENCE],
          ...pattern.elements.map(
            (item, at) => [String(at), item ? this.ofPattern(item) : undefined] as const,
          ),
        );
      default:
        return true;
    }
  }

  private ofVariable(variable: Variable): Need {
    if (!this.variables.has(variable)) {
      // Until it is known, for a variable that depends on itself.
      this.variables.set(variable, true);
      const reads = variable.references.filter((reference) => reference.isRead());
      this.variables.set(
        variable,
        either(...reads.map(({ identifier }) => this.ofValue(identifier as Node))),
      );
    }
    return this.variables.get(variable);
  }

  /** What is needed of an expression's value, judged by where it stands. */
  private ofValue(node: Node): Need {
    const parent = node.parent!;
    if (--this.visits.left < 0) return true;
    switch (parent.type) {
      case 'MemberExpression': {
        const key =
          parent.object === node ? this.keyOf(parent.property, parent.computed) : undefined;
        return key === undefined || !isOnlyRead(parent) || withMembers([key, this.ofValue(parent)]);
      }
      case 'ChainExpression':
        return this.ofValue(parent);
      case 'VariableDeclarator':
        return this.ofPattern(parent.id);
      case 'AssignmentExpression':
        if (parent.operator !== '=' || parent.right !== node) return true;
        return either(this.ofPattern(parent.left), this.ofValue(parent));
      case 'ConditionalExpression':
        return parent.test === node ? PRESENCE : this.ofValue(parent);
      case 'LogicalExpression':
        return either(parent.left === node ? PRESENCE : undefined, this.ofValue(parent));
      case 'IfStatement':
        return PRESENCE;
      case 'UnaryExpression':
        return !['!', 'typeof', 'void'].includes(parent.operator) || PRESENCE;
      case 'BinaryExpression': {
        const withNull = [parent.left, parent.right].some(
          (side) => side.type === 'Literal' && side.raw === 'null',
        );
        return (
          !(/^[=!]==$/.test(parent.operator) || (withNull && /^[=!]=$/.test(parent.operator))) ||
          PRESENCE
        );
      }
      case 'ExpressionStatement':
        return undefined;
      case 'ReturnStatement':
      case 'ArrowFunctionExpression':
        return functionAround(node) !== this.definition.node || this.result;
      case 'ArrayExpression': {
        const items: readonly (Node | null)[] = parent.elements;
        if (items.some((item) => item?.type === 'SpreadElement')) return true;
        return demandOfItem(this.ofValue(parent), items.indexOf(node), items.length);
      }
      case 'Property':
      case 'SpreadElement':
        return this.ofPart(parent, node);
      case 'CallExpression':
      case 'NewExpression':
        return this.ofArgument(parent, node);
      default:
        return true;
    }
  }

  private ofPart(part: NodeOf<'Property' | 'SpreadElement'>, node: Node): Need {
    // The walk that links nodes to their parents passes over some patterns.
    const literal = part.parent;
    if (literal?.type !== 'ObjectExpression') return true;
    const isData = (other: Node): boolean =>
      other.type !== 'Property' ||
      (other.kind === 'init' &&
        (this.keyOf(other.key, other.computed) ?? '__proto__') !== '__proto__');
    if (!literal.properties.every(isData)) return true;
    const need = this.ofValue(literal);
    // A member that is missing may be built as undefined, which would overwrite an earlier one.
    if (part.type === 'SpreadElement') return literal.properties[0] !== part || need;
    return part.value !== node || demandOfMember(need, this.keyOf(part.key, part.computed)!);
  }

  private ofArgument(call: NodeOf<'CallExpression' | 'NewExpression'>, node: Node): Need {
    const args: readonly Node[] = call.arguments;
    const index = args.indexOf(node);
    let callee =
      index < 0 || args.some(({ type }) => type === 'SpreadElement')
        ? undefined
        : calleeOf(this.definition, call.callee, this.state);
    if (callee && isClass(callee.node)) {
      const constructor = callee.node.body.body.find(
        (member) => member.type === 'MethodDefinition' && member.kind === 'constructor',
      );
      callee = constructor && callee.inner((constructor as NodeOf<'MethodDefinition'>).value);
    }
    if (!callee) return true;
    const keys = args.map((argument) => this.keyOf(argument, true));
    const result = call.type === 'NewExpression' || this.ofValue(call);
    return new Uses(callee, result, keys, this.depth + 1, this.visits).ofParameter(index);
  }

  private keyOf(key: Node, computed: boolean): string | undefined {
    if (!computed || key.type !== 'Identifier') return fixedKey(key, computed);
    const meaning = this.definition.meaningOf(key);
    if (meaning.is === 'local') {
      const { variable } = meaning;
      const { node } = this.definition;
      const isFixed =
        !isClass(node) &&
        variable.defs.length === 1 &&
        variable.references.every((use) => !use.isWrite());
      if (isFixed) return this.keys[node.params.indexOf(variable.identifiers[0] as never)];
      const value = onlyValueOf(variable);
      return value?.type === 'Literal' && isConstant(variable) ? fixedKey(value, true) : undefined;
    }
    const value = capturedAt(this.definition, key);
    return typeof value === 'string' || typeof value === 'number' ? String(value) : undefined;
  }
}

/** Calling a member hands its object on as `this`. */
function isOnlyRead(member: Node): boolean {
  const use = member.parent!;
  if (use.type === 'ChainExpression') return isOnlyRead(use);
  if (use.type === 'CallExpression') return use.callee !== member;
  if (use.type === 'UnaryExpression') return use.operator !== 'delete';
  return use.type !== 'TaggedTemplateExpression' && !writerOf(member);
}
