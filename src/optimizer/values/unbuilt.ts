// Values that exist only as their parts, and how one becomes real when something needs it.
import type { Demand } from '../../io/scan/scan';
import { Unsupported } from '../code/unsupported';
import {
  BOOLEAN,
  type Built,
  Cell,
  Choice,
  originOf,
  DATA,
  Known,
  Real,
  Value,
  NUMBER,
  type Span,
  STRING,
} from '../code/value';
import { covers } from '../demand/demand';
import type { Compiler } from './compiler';

export abstract class Unbuilt extends Value {
  /** Unknown for JSON, which may be an array or not. */
  abstract readonly prototype: object | undefined;

  abstract build(c: Compiler, demand: Demand): Built;

  truth(_c: Compiler): Built {
    return new Known(true);
  }

  /** Its member, if that is neither inherited nor unknown. */
  member(_c: Compiler, _key: Value): Value | undefined {
    return undefined;
  }
}

/** An object's identity. Its cell holds its contents, or the real object once that has been made. */
export class Ref extends Value {
  readonly cell: Cell;

  constructor(
    contents: (ref: Ref) => Contents,
    readonly type = DATA,
    /** When the function as written would have made it, on the clock of cells. */
    readonly born = new Cell().born,
  ) {
    super();
    this.cell = new Cell(contents(this));
  }
}

/** What an object holds at some point. To change it, other contents take its place. */
export abstract class Contents extends Unbuilt {
  constructor(readonly ref: Ref) {
    super();
  }

  get type(): number {
    return this.ref.type;
  }

  /** Whether it can be built ahead of a loop, even where its own branch has not run. */
  get isFlat(): boolean {
    return false;
  }

  /** The values that it holds. */
  parts(): readonly Value[] {
    return [];
  }
}

/** A value whose kind is known only when the loop runs. It takes branches to tell, if asked. */
export abstract class Undecided extends Value {
  abstract decide(c: Compiler): Value;
  /** A member that only one of its kinds can have. */
  abstract member(c: Compiler, key: Value): Value | undefined;
  abstract isNullish(c: Compiler): Built;
}

/** Runs `use` on each thing that a value may be. An object stays its identity. */
export function cases(c: Compiler, value: Value, use: (value: Value) => Value): Value {
  return c.each(value, (each) =>
    each instanceof Undecided ? cases(c, each.decide(c), use) : use(each),
  );
}

/** Like `cases`, but an object is given as its contents, or as the real object. */
export function opened(c: Compiler, value: Value, use: (value: Value) => Value): Value {
  return cases(c, value, (each) =>
    each instanceof Ref ? c.each(c.read(each.cell), use) : use(each),
  );
}

export const identityOf = (value: Value): Value => (value instanceof Contents ? value.ref : value);

/** Makes a value real, with at least the parts that are demanded. It writes no guard. */
export function build(c: Compiler, value: Value, demand: Demand = true): Built {
  const built = opened(c, value, (each) => {
    if (each instanceof Real && each.traits.holds && !covers(each.traits.holds, demand))
      throw new Unsupported('puts one object in two places', 'whole');
    if (each instanceof Known && fresh.has(each))
      throw new Unsupported('hands on a regular expression or a set');
    if (!(each instanceof Unbuilt)) return each;
    if (each instanceof Contents && each.ref.born < c.loopBegan && !each.isFlat)
      throw new Unsupported('builds, in a loop, an object from outside it');
    const real = buildOnce(c, each, demand);
    if (each instanceof Contents) {
      c.write(each.ref.cell, real);
      c.made.add(c.code(real));
    }
    return real;
  });
  return collapse(c, built);
}

function buildOnce(c: Compiler, value: Unbuilt, demand: Demand): Built {
  if (c.building.has(value)) throw new Unsupported('makes an object that holds itself', 'whole');
  c.building.add(value);
  try {
    return value.build(c, demand);
  } finally {
    c.building.delete(value);
  }
}

/** Constants that stand for an object which the function as written makes anew for each record. */
export const fresh = new WeakSet<Known>();

/** One variable for a choice among built values. */
export function collapse(c: Compiler, value: Value): Built {
  const settled = c.settle(value);
  if (!(settled instanceof Choice)) return settled as Built;
  const inputs: Built[] = [];
  const spelt: [spans: readonly Span[], when: string][] = [];
  const text = (part: Value, when: string): string => {
    c.spend();
    part = c.settle(part);
    if (part instanceof Choice) {
      const { code } = part.flag;
      inputs.push(part.flag);
      return `(${code} ? ${text(part.yes, `${when} && ${code}`)} : ${text(part.no, `${when} && !${code}`)})`;
    }
    inputs.push(part as Built);
    if (part instanceof Real && part.traits.spans && part.is(STRING))
      spelt.push([part.traits.spans, when]);
    return c.code(part as Built);
  };
  const expression = text(settled, 'true');
  const spans = spelt[0]?.[0].map((span) => onlyWhen(c, span, spelt[0][1]));
  return c.pure(expression, settled.type, { coded: originOf(inputs).coded, spans });
}

/** Otherwise it is too long to stand for anything. */
function onlyWhen(c: Compiler, { start, end }: Span, condition: string): Span {
  const address = (text: string, otherwise: number): string =>
    c.pure(`${condition} ? ${text} : ${otherwise}`, NUMBER).code;
  return { start: address(start, 1), end: address(end, 1 << 16) };
}

export function truthOf(c: Compiler, value: Value): Built {
  const truth = cases(c, value, (each) => {
    if (each instanceof Known) return new Known(Boolean(each.value));
    if (each instanceof Unbuilt) return each.truth(c);
    if (!(each instanceof Real) || each.is(DATA)) return new Known(true);
    return each.is(BOOLEAN) ? each : c.pure(`!!${each.code}`, BOOLEAN, originOf([each]));
  });
  return collapse(c, truth);
}
