// The result of `exec`, held as slices of the text.
import type { Demand } from '../../io/scan/scan';
import { words } from '../../io/scan/text-memory';
import {
  BOOLEAN,
  type Built,
  DATA,
  Known,
  NOTHING,
  NUMBER,
  type Real,
  type Value,
} from '../code/value';
import { indexesIn } from '../demand/demand';
import type { Compiler } from '../values/compiler';
import { Items } from '../values/objects';
import { Slice } from '../values/slice';
import { build, Contents, Ref } from '../values/unbuilt';
import { Matcher, shadowSuffices } from './matcher';
import type { Program } from './program';

/** What searching a text has found. Nothing is worked out unless it is used. */
export class Search {
  readonly succeeds: Real;
  private readonly slots: string;

  constructor(
    private readonly c: Compiler,
    readonly program: Program,
    readonly text: Slice,
  ) {
    const args = [text.whereabouts, shadowSuffices(c, program, text), text.start];
    this.slots = c.pure(
      `${c.constant(new Matcher(c, program))}.search(${args.join(', ')})`,
      NUMBER,
    ).code;
    this.succeeds = c.pure(`${this.slots} !== 0`, BOOLEAN);
    c.gains++;
  }

  index(): Real {
    return this.c.pure(`${this.slot(0)} - ${this.text.start}`, NUMBER);
  }

  match(): Ref {
    const { c, program, text } = this;
    const items = [{ isOptional: false }, ...program.groups].map(({ isOptional }, index) => {
      const part = new Slice(text.text, this.slot(2 * index), this.slot(2 * index + 1));
      return isOptional ? c.choice(c.pure(`${part.start} !== 0`, BOOLEAN), part, NOTHING) : part;
    });
    const named = new Map<string, Value>();
    program.groups.forEach(({ name }, index) => name !== null && named.set(name, items[index + 1]));
    return new Ref((match) => {
      const groups = named.size > 0 ? new Ref((ref) => new Groups(ref, match, named)) : NOTHING;
      return new Match(match, items, this, groups);
    });
  }

  private slot(index: number): string {
    const { c } = this;
    return c.pure(`${c.constant(words)}[${this.slots} + ${index}]`, NUMBER).code;
  }
}

class Match extends Items {
  constructor(
    ref: Ref,
    items: readonly Value[],
    private readonly search: Search,
    private readonly groups: Value,
    private readonly isChanged = false,
  ) {
    super(ref, items);
  }

  override with(items: readonly Value[]): Items {
    return new Match(this.ref, items, this.search, this.groups, true);
  }

  override member(c: Compiler, key: Value): Value | undefined {
    const name = key instanceof Known && key.value;
    if (name === 'index') return this.search.index();
    if (name === 'input') return this.search.text;
    return name === 'groups' ? this.groups : super.member(c, key);
  }

  override build(c: Compiler, demand: Demand): Real {
    const { search, groups } = this;
    if (groups === NOTHING && indexesIn(demand)) return super.build(c, demand);
    const text = search.text.build(c).code;
    let real = c.define(c.invoke(execute, c.constant(search.program.real), text), DATA, 'pure');
    if (groups instanceof Ref) c.write(groups.cell, c.define(`${real.code}.groups`, DATA, 'load'));
    if (this.isChanged) {
      const items = super.build(c, true);
      real = c.define(c.invoke(refill, real.code, items.code), items.type, 'load');
    }
    return real;
  }
}

// A function that runs as written may replace these before a match is built.
const { exec } = RegExp.prototype;
const { splice } = Array.prototype;

const execute = (pattern: RegExp, text: string): unknown => exec.call(pattern, text);

function refill(match: unknown[], items: unknown[]): unknown[] {
  splice.call(match, 0, match.length, ...items);
  return match;
}

/** It inherits nothing, and is built only as a part of its match. */
class Groups extends Contents {
  readonly prototype = undefined;

  constructor(
    ref: Ref,
    private readonly match: Ref,
    private readonly named: ReadonlyMap<string, Value>,
  ) {
    super(ref);
  }

  override member(_c: Compiler, key: Value): Value | undefined {
    return key instanceof Known ? (this.named.get(String(key.value)) ?? NOTHING) : undefined;
  }

  build(c: Compiler): Built {
    build(c, this.match);
    return build(c, this.ref);
  }
}
