// A revived function as the optimizer reads it: its syntax, and what each name in it stands for.
import type { Scope, Variable } from 'eslint-scope';
import { BoundedMap } from '../bounded-map';
import { constructorOf, functionsAt, sourceOf } from '../common/reflection';
import { positionAt } from './edits';
import { scopesOf } from './free-variables';
import { type Harness, harnessOf, revivedCode } from './harness';
import {
  type ClassNode,
  type FunctionNode,
  isClass,
  isFunction,
  type Node,
  parse,
  printedRange,
} from './syntax';
import { TEMPLATE_URL } from './template';

export type { Variable };

export type Meaning =
  | { readonly is: 'local'; readonly variable: Variable }
  /** It `changes` if any function of the task assigns to it. */
  | { readonly is: 'captured'; readonly value: unknown; readonly changes: boolean }
  | { readonly is: 'global' };

export const isConstant = ({ defs: [first] }: Variable): boolean =>
  first?.type === 'Variable' && first.parent.kind === 'const';

/** A template's code, parsed. Its first line declares the captured variables. */
class Script {
  readonly nodes: readonly Node[];
  readonly root: FunctionNode | ClassNode;
  readonly variables = new Map<Node, Variable>();
  readonly slots = new Map<string, number>();
  readonly assignedSlots = new Set<number>();
  readonly scopes: ReturnType<typeof scopesOf>;
  readonly bodyStart: number;
  /** Inside `with`, a name may stand for anything. */
  readonly isDynamic: boolean;

  constructor(readonly code: string) {
    const tree = parse(code)!;
    this.bodyStart = code.indexOf('\n') + 1;
    const own = (this.nodes = tree.nodes.filter(({ start }) => start >= this.bodyStart));
    this.isDynamic = own.some(({ type }) => type === 'WithStatement');
    this.root = own.findLast((node) => isFunction(node) || isClass(node))!;
    for (const [, slot, name] of code
      .slice(0, this.bodyStart)
      .matchAll(/case (\d+):return (.+?)=/g))
      this.slots.set(name, Number(slot));
    for (const node of own) {
      if (node.type !== 'CallExpression' || !code.startsWith('$spark.assigned(', node.start))
        continue;
      const slot = node.arguments.at(-2);
      if (slot?.type === 'Literal') this.assignedSlots.add(slot.value as number);
    }
    this.scopes = scopesOf(tree, 'script');
    for (const scope of this.scopes.scopes as Scope[]) {
      if ((scope.block as Node).start < this.bodyStart) continue;
      for (const variable of scope.variables) {
        const uses = variable.references.map(({ identifier }) => identifier);
        for (const name of [...variable.identifiers, ...uses])
          this.variables.set(name as Node, variable);
      }
    }
  }
}

const scripts = new BoundedMap<string, Script>(1000);
const methods = new WeakMap<object, Definition>();

export class Definition {
  private constructor(
    readonly node: FunctionNode | ClassNode,
    private readonly script: Script,
    private readonly harness: Harness,
    /** The function or class that the template makes. */
    private readonly made: object,
  ) {}

  /** Only for what was revived here. A class's methods are known once `ofMembers` has seen it. */
  static of(fn: object): Definition | undefined {
    const harness = harnessOf(fn);
    if (!harness) return methods.get(fn);
    const { key, code } = harness.template;
    const script = scripts.obtain(key, () => new Script(code));
    return script.isDynamic ? undefined : new Definition(script.root, script, harness, fn);
  }

  /** Whether any revived code may assign to a member of this name. */
  static mayAssign(key: string): boolean {
    if (!/^\w+$/.test(key)) return true;
    const assignment = new RegExp(`\\.${key}\\s*(\\?\\?|\\|\\||&&)?=(?!=)`);
    return Definition.anyHolds(assignment);
  }

  /** Whether the text of any revived code matches. */
  static anyHolds(pattern: RegExp): boolean {
    return revivedCode().some((code) => pattern.test(code));
  }

  /** Makes known the methods that a class, or its prototype, holds under `key`. */
  static ofMembers(holder: object, key: string): void {
    const type = typeof holder === 'function' ? holder : constructorOf(holder);
    const owner = type && Definition.of(type);
    if (!owner || !isClass(owner.node)) return;
    const { code } = owner.script;
    for (const fn of functionsAt(holder, key)) {
      for (const member of owner.node.body.body) {
        if (member.type !== 'MethodDefinition') continue;
        const { start, end } = printedRange(member.value, code);
        if (code.slice(start, end) === sourceOf(fn)) methods.set(fn, owner.inner(member.value));
      }
    }
  }

  /** The `this` of the code around it. */
  get receiver(): unknown {
    return this.harness.receiver;
  }

  /** All of its script's. */
  get nodes(): readonly Node[] {
    return this.script.nodes;
  }

  /** A function that is written inside this one. */
  inner(node: FunctionNode): Definition {
    return new Definition(node, this.script, this.harness, this.made);
  }

  meaningOf(identifier: Node & { name: string }): Meaning {
    const { variables, slots, assignedSlots, root } = this.script;
    const variable = variables.get(identifier);
    if (variable) {
      const isOwnName = variable.identifiers[0] === root.id;
      return isOwnName
        ? { is: 'captured', value: this.made, changes: false }
        : { is: 'local', variable };
    }
    const slot = slots.get(identifier.name);
    if (slot === undefined) return { is: 'global' };
    const changes = assignedSlots.has(slot) || this.harness.peers?.[slot] !== undefined;
    return { is: 'captured', value: this.harness.values[slot], changes };
  }

  /** The variables that a function, a block or a loop declares. */
  variablesOf(node: Node): Variable[] {
    const scope = this.script.scopes.acquire(node as never, true) as Scope | null;
    return scope?.variables ?? [];
  }

  textOf({ start, end }: Node): string {
    return this.script.code.slice(start, end);
  }

  /** As a stack would give it, for the driver to map. */
  positionOf({ start }: Node): readonly [url: string, line: number, column: number] {
    const { line, column } = positionAt(this.script.code, start);
    return [TEMPLATE_URL + this.harness.template.key, line + 1, column + 1];
  }
}
