// From a pattern's syntax to the steps that match it.
import type { AST } from '@eslint-community/regexpp';
import { Op } from '../../io/scan/kernels/pattern-codes';
import { escaped, exceptionsTo, NO_UNITS, setOf, type UnitSet } from './unit-sets';

export type Step =
  | { op: Op.Unit | Op.Start | Op.End; set: UnitSet }
  | { op: Op.Greedy | Op.Lazy; set: UnitSet; least: number; most: number }
  | { op: Op.Edge; set: UnitSet; holdsAtEdge: boolean }
  | { op: Op.Fork | Op.Jump; to: number[] }
  | { op: Op.Mark | Op.Note; slot: number; clears?: boolean }
  | { op: Op.Accept };

export interface Group {
  readonly name: string | null;
  /** Whether a match may leave it out. */
  readonly isOptional: boolean;
}

/** Thrown for a pattern that is left to V8. */
export class TooHard extends Error {}

const MAX_STEPS = 400;
/** More than any shadow's length. */
export const UNBOUNDED = 1 << 28;

const isAtom = ({ type }: AST.Node): boolean => /^Character(Class|Set)?$/.test(type);

function canBeEmpty(node: AST.Element | AST.Pattern): boolean {
  if (node.type === 'Quantifier') return node.min === 0 || canBeEmpty(node.element);
  if (node.type === 'Assertion' || !('alternatives' in node)) return !isAtom(node);
  return node.alternatives.some(({ elements }) => elements.every(canBeEmpty));
}

function groupsIn(node: AST.Element | AST.Pattern): AST.CapturingGroup[] {
  if (node.type === 'Quantifier') return groupsIn(node.element);
  if (!('alternatives' in node)) return [];
  const inner = node.alternatives.flatMap(({ elements }) => elements.flatMap(groupsIn));
  return node.type === 'CapturingGroup' ? [node, ...inner] : inner;
}

function isOptional({ parent }: AST.Node): boolean {
  if (!parent) return false;
  const chooses = 'alternatives' in parent && parent.alternatives.length > 1;
  return chooses || parent.type === 'Quantifier' || isOptional(parent);
}

export class Steps {
  readonly list: Step[] = [];
  readonly groups: Group[];
  readonly canBeEmpty: boolean;
  /** As ranges in a class: the units whose shadow would mislead some step. */
  readonly exceptions = new Set<string>();
  private readonly sets = new Map<string, UnitSet>();
  private readonly captures: AST.CapturingGroup[];
  private readonly flags: string;

  constructor(private readonly pattern: RegExp) {
    const { RegExpParser } =
      require('@eslint-community/regexpp') as typeof import('@eslint-community/regexpp');
    const { source, flags, unicode } = pattern;
    if (/[^gimsu]/.test(flags)) throw new TooHard();
    const root = new RegExpParser().parsePattern(source, 0, source.length, { unicode });
    this.flags = flags.replace(/[gm]/g, '');
    this.canBeEmpty = canBeEmpty(root);
    this.captures = groupsIn(root);
    this.groups = this.captures.map((node) => ({ name: node.name, isOptional: isOptional(node) }));
    const names = this.captures.flatMap(({ name }) => name ?? []);
    if (new Set(names).size < names.length) throw new TooHard();
    if (unicode) this.exceptions.add('\\ud800-\\udfff');
    this.addChoice(root.alternatives);
    this.add({ op: Op.Accept });
  }

  private add<T extends Step>(step: T): T {
    if (this.list.push(step) > MAX_STEPS) throw new TooHard();
    return step;
  }

  private setOf(atom: string): UnitSet {
    if (!this.sets.has(atom)) {
      this.sets.set(atom, setOf(atom, this.flags));
      this.exceptions.add(exceptionsTo(atom, this.flags));
    }
    return this.sets.get(atom)!;
  }

  private setOfAtom(node: AST.Element): UnitSet {
    if (node.type !== 'Character') return this.setOf(node.raw);
    if (node.value < 255 && !this.pattern.ignoreCase) return 1n << BigInt(node.value);
    return this.setOf(node.value > 0xffff ? String.fromCodePoint(node.value) : escaped(node.value));
  }

  private addChoice([first, ...others]: AST.Alternative[]): void {
    const { list } = this;
    const fork = others.length > 0 && this.add({ op: Op.Fork, to: [list.length + 1] });
    for (const element of first.elements) this.addElement(element);
    if (!fork) return;
    const jump = this.add({ op: Op.Jump, to: [] as number[] });
    fork.to.push(list.length);
    this.addChoice(others);
    jump.to.push(list.length);
  }

  private addElement(node: AST.Element): void {
    if (isAtom(node)) this.add({ op: Op.Unit, set: this.setOfAtom(node) });
    else if (node.type === 'Quantifier') this.addRepeat(node);
    else if (node.type === 'Assertion') this.addAssertion(node);
    else if (node.type === 'Group' && !node.modifiers) this.addChoice(node.alternatives);
    else if (node.type === 'CapturingGroup') {
      const [op, slot] = [isOptional(node) ? Op.Note : Op.Mark, this.slotOf(node)] as const;
      this.add({ op, slot });
      this.addChoice(node.alternatives);
      this.add({ op, slot: slot + 1 });
    } else throw new TooHard();
  }

  private slotOf(group: AST.CapturingGroup): number {
    return 2 + 2 * this.captures.indexOf(group);
  }

  private addAssertion(node: AST.Assertion): void {
    if (node.kind === 'word')
      this.add({ op: Op.Edge, set: this.setOf('\\w'), holdsAtEdge: !node.negate });
    else if (node.kind === 'start' || node.kind === 'end') {
      const set = this.pattern.multiline ? this.setOf('[\\n\\r\\u2028\\u2029]') : NO_UNITS;
      this.add({ op: node.kind === 'start' ? Op.Start : Op.End, set });
    } else throw new TooHard();
  }

  private addRepeat({ element, min, max, greedy }: AST.Quantifier): void {
    const { list } = this;
    if (isAtom(element)) {
      const [least, most] = [min, max].map((count) => Math.min(count, UNBOUNDED));
      this.add({ op: greedy ? Op.Greedy : Op.Lazy, set: this.setOfAtom(element), least, most });
      return;
    }
    // A turn that matches nothing has rules of its own.
    if (canBeEmpty(element)) throw new TooHard();
    const addTurn = (): void => {
      for (const group of max > 1 ? groupsIn(element) : [])
        if (group !== element) this.add({ op: Op.Note, slot: this.slotOf(group), clears: true });
      this.addElement(element);
    };
    for (let turn = 0; turn < min; turn++) addTurn();
    const forks: number[][] = [];
    const first = list.length;
    while (forks.length < (max === Infinity ? 1 : max - min)) {
      forks.push(this.add({ op: Op.Fork, to: [list.length + 1] }).to);
      addTurn();
    }
    if (max === Infinity) this.add({ op: Op.Jump, to: [first] });
    for (const ways of forks) ways.splice(greedy ? 1 : 0, 0, list.length);
  }
}
