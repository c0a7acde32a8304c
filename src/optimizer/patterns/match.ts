// The result of `exec`, held as slices of the text.
import type { Demand } from '../../io/scan/scan';
import { words } from '../../io/scan/text-memory';
import { BOOLEAN, DATA, Known, NOTHING, NUMBER, type Real, type Value } from '../code/value';
import { indexesIn } from '../demand/demand';
import type { Compiler } from '../values/compiler';
import { interned, Items } from '../values/objects';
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
    private readonly program: Program,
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
    const groups = named.size > 0 ? new Ref((ref) => new Groups(ref, named)) : NOTHING;
    return new Ref((ref) => new Match(ref, items, this, groups));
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
  ) {
    super(ref, items);
  }

  override with(items: readonly Value[]): Items {
    return new Match(this.ref, items, this.search, this.groups);
  }

  override member(c: Compiler, key: Value): Value | undefined {
    const name = key instanceof Known && key.value;
    if (name === 'index') return this.search.index();
    if (name === 'input') return this.search.text;
    return name === 'groups' ? this.groups : super.member(c, key);
  }

  /** Putting it together costs less than matching again. */
  override build(c: Compiler, demand: Demand): Real {
    if (indexesIn(demand)) return super.build(c, demand);
    const items = super.build(c, true);
    const others = [this.search.index(), this.search.text, this.groups].map((part) =>
      c.code(build(c, part)),
    );
    return c.define(c.invoke(completed, items.code, ...others), items.type, 'pure');
  }
}

function completed(match: RegExpExecArray, index: number, input: string, groups: never): unknown {
  match.index = index;
  match.input = input;
  match.groups = groups;
  return match;
}

/** The named groups, in an object that inherits nothing. */
class Groups extends Contents {
  readonly prototype = undefined;

  constructor(
    ref: Ref,
    private readonly named: ReadonlyMap<string, Value>,
  ) {
    super(ref);
  }

  override member(_c: Compiler, key: Value): Value | undefined {
    return key instanceof Known ? (this.named.get(String(key.value)) ?? NOTHING) : undefined;
  }

  build(c: Compiler): Real {
    const fields = [...this.named].map(
      ([name, value]) => `[${c.constant(interned(name))}]: ${c.code(build(c, value))}`,
    );
    return c.define(`{ __proto__: null, ${fields.join(', ')} }`, DATA, 'pure');
  }
}
