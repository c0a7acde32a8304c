// Arrays, objects, dates and bigints that are held as their parts.
import type { Demand } from '../../io/scan/scan';
import { Unsupported } from '../code/unsupported';
import {
  BIGINT,
  BOOLEAN,
  type Built,
  DATA,
  FOREIGN,
  Known,
  NOTHING,
  PLAIN,
  Real,
  type Value,
} from '../code/value';
import { demandOfItem, demandOfMember } from '../demand/demand';
import type { Compiler } from './compiler';
import { fixedIndex } from './slice';
import { build, Contents, Ref, Unbuilt } from './unbuilt';

/** An object is plain data only if all that it holds is. */
const typeHolding = (parts: readonly Built[]): number =>
  parts.some(({ type }) => type & FOREIGN) ? FOREIGN : DATA;

const isBuilt = (value: Value): boolean => value instanceof Known || value instanceof Real;

/** An array whose length is known. */
export class Items extends Contents {
  readonly prototype = Array.prototype;

  constructor(
    ref: Ref,
    readonly items: readonly Value[],
  ) {
    super(ref);
  }

  override get isFlat(): boolean {
    return this.parts().every(isBuilt);
  }

  with(items: readonly Value[]): Items {
    return new Items(this.ref, items);
  }

  override parts(): readonly Value[] {
    return this.items;
  }

  override member(_c: Compiler, key: Value): Value | undefined {
    if (key instanceof Known && key.value === 'length') return new Known(this.items.length);
    const index = fixedIndex(key);
    return index === undefined ? undefined : (this.items[index] ?? NOTHING);
  }

  build(c: Compiler, demand: Demand): Real {
    const items = this.items.map((item, index) => {
      const wanted = demandOfItem(demand, index, this.items.length);
      return wanted ? build(c, item, wanted) : NOTHING;
    });
    return c.define(
      `[${items.map((item) => c.code(item)).join(', ')}]`,
      typeHolding(items),
      'pure',
      { holds: demand },
    );
  }
}

export const arrayOf = (items: readonly Value[]): Ref => new Ref((ref) => new Items(ref, items));

const blanks = new WeakMap<object, new () => object>();

/** Makes instances without running their constructor, and always with one hidden class. */
function blankOf(prototype: object): new () => object {
  if (!blanks.has(prototype)) {
    const blank = Object.assign(function () {}, { prototype });
    blanks.set(prototype, blank as unknown as new () => object);
  }
  return blanks.get(prototype)!;
}

/** V8 is quick only with a name that has been a property's. */
export const interned = (name: string): string => Object.keys({ [name]: true })[0];

/** A plain object or an instance of a class, whose fields are known. */
export class Members extends Contents {
  constructor(
    ref: Ref,
    readonly prototype: object,
    /** Private fields go by their declaration. */
    readonly fields: ReadonlyMap<string | object, Value>,
  ) {
    super(ref);
  }

  with(key: string | object, value: Value): Members {
    return new Members(this.ref, this.prototype, new Map(this.fields).set(key, value));
  }

  /** In the order in which the language lists them. */
  entries(): [string, Value][] {
    const named = [...this.fields].filter(
      (entry): entry is [string, Value] => typeof entry[0] === 'string',
    );
    return Object.entries(Object.fromEntries(named));
  }

  override get isFlat(): boolean {
    return this.parts().every(isBuilt);
  }

  override parts(): readonly Value[] {
    return [...this.fields.values()];
  }

  override member(_c: Compiler, key: Value): Value | undefined {
    return key instanceof Known ? this.fields.get(String(key.value)) : undefined;
  }

  build(c: Compiler, demand: Demand): Real {
    const isPlain = this.prototype === Object.prototype;
    // What is inherited may be a getter that reads any field.
    const inherits = (key: string): boolean => !this.fields.has(key) && key in this.prototype;
    if (demand !== true && [...demand.keys()].some(inherits)) demand = true;
    const fields = [...this.fields].flatMap(([key, value]) => {
      if (typeof key !== 'string') throw new Unsupported('hands on an object with private fields');
      if (!isPlain && key in this.prototype)
        throw new Unsupported('hands on an object whose field hides a member');
      const wanted = demandOfMember(demand, key);
      return wanted ? [[c.constant(interned(key)), build(c, value, wanted)] as const] : [];
    });
    const traits = { holds: demand };
    if (isPlain) {
      const text = fields.map(([key, value]) => `[${key}]: ${c.code(value)}`).join(', ');
      return c.define(`{ ${text} }`, typeHolding(fields.map(([, value]) => value)), 'pure', traits);
    }
    const holdsData = fields.every(([, value]) => value.is(PLAIN));
    const made = c.variable(FOREIGN, {
      ...traits,
      prototype: holdsData ? this.prototype : undefined,
    });
    const stores = fields.map(([key, value]) => ` ${made.code}[${key}] = ${c.code(value)};`);
    c.emit(
      `${made.code} = new ${c.constant(blankOf(this.prototype))}();${stores.join('')}`,
      'pure',
      made.code,
    );
    return made;
  }
}

export function objectOf(
  fields: Iterable<readonly [string, Value]>,
  prototype: object = Object.prototype,
): Ref {
  const type = prototype === Object.prototype ? DATA : FOREIGN;
  return new Ref((ref) => new Members(ref, prototype, new Map(fields)), type);
}

export class Instant extends Contents {
  readonly prototype = Date.prototype;

  constructor(
    ref: Ref,
    readonly time: Built,
  ) {
    super(ref);
  }

  build(c: Compiler): Real {
    return c.define(`new Date(${c.code(this.time)})`, DATA, 'pure');
  }
}

export const dateOf = (time: Built): Ref => new Ref((ref) => new Instant(ref, time));

/** A bigint that a number holds exactly. */
export class SmallBigInt extends Unbuilt {
  readonly type = BIGINT;
  readonly prototype = BigInt.prototype;

  constructor(readonly number: Real) {
    super();
  }

  build(c: Compiler): Real {
    return c.pure(`BigInt(${this.number.code})`, BIGINT);
  }

  override truth(c: Compiler): Built {
    return c.pure(`${this.number.code} !== 0`, BOOLEAN);
  }
}
