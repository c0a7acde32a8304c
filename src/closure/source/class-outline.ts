// A class is defined again on an executor without repeating its side effects: what its definition
// computed (the parent, computed keys, static values) is sent along instead.
import { isHookBlock, type PrivateMembers, privateMembers } from './private-hooks';
import { type ClassNode, fixedKey, type FunctionNode, type Node, printedRange } from './syntax';

export interface Member {
  readonly isStatic: boolean;
  /** A method's text as `toString` gives it, or the whole of a field or static block. */
  readonly text: string;
  readonly isMethod: boolean;
  readonly range: Node;
  /** Undefined for a computed or private key. */
  readonly key?: string;
}

export interface ComputedKey {
  readonly member: Member;
  /** The key's expression, if it is a dotted name such as `Symbol.iterator`. */
  readonly path?: string[];
}

export interface ClassOutline {
  readonly members: Member[];
  readonly computedKeys: ComputedKey[];
  readonly privates: PrivateMembers;
  /** The code that runs when an instance is made. */
  readonly construction: Node[];
  readonly parameterCount: number;
}

/** `remove` replaces a node whose variables are then not captured. */
export function outlineClass(
  node: ClassNode,
  text: string,
  remove: (node: Node, replacement: string) => void,
): ClassOutline {
  const members: Member[] = [];
  const computedKeys: ComputedKey[] = [];
  if (node.superClass) remove(node.superClass, ' $spark.parent');
  for (const part of node.body.body) {
    if (part.type === 'StaticBlock') {
      members.push({
        isStatic: true,
        isMethod: false,
        range: part,
        text: text.slice(part.start, part.end),
      });
      if (!isHookBlock(part, text)) remove(part, ';');
      continue;
    }
    const isMethod = part.type === 'MethodDefinition';
    const { start, end } = isMethod ? printedRange(part.value, text) : part;
    const key = fixedKey(part.key, part.computed);
    const member = {
      isStatic: part.static,
      isMethod,
      key,
      range: part,
      text: text.slice(start, end),
    };
    members.push(member);
    if (part.static && !isMethod) {
      remove(part, part.key.type === 'PrivateIdentifier' ? `;static #${part.key.name};` : ';');
    } else if (part.computed && key === undefined) {
      remove(part.key, `$spark.keys[${computedKeys.length}]`);
      computedKeys.push({ member, path: dottedName(part.key) });
    }
  }
  const own = node.body.body.flatMap((part) =>
    part.type === 'StaticBlock' || part.static ? [] : part,
  );
  const constructor = own.find(
    (part) => part.type === 'MethodDefinition' && part.kind === 'constructor',
  );
  const initialisers = own.filter(
    (part) => part === constructor || part.type === 'PropertyDefinition',
  );
  const reachesMethods = initialisers.some(({ start, end }) =>
    /\bthis(\.#?[\w$]+\(|(?!\.))/.test(text.slice(start, end)),
  );
  return {
    members,
    computedKeys,
    privates: privateMembers(node),
    construction: reachesMethods ? own : initialisers,
    parameterCount: (constructor?.value as FunctionNode | undefined)?.params.length ?? 0,
  };
}

export function dottedName(node: Node): string[] | undefined {
  if (node.type === 'Identifier') return [node.name];
  if (node.type !== 'MemberExpression') return undefined;
  const head = dottedName(node.object);
  const key = fixedKey(node.property, node.computed);
  return head && key !== undefined ? [...head, key] : undefined;
}
