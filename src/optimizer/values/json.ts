// JSON that has been checked but not parsed. A kernel has noted where each member that is used lies.
import { CELL_BYTES, JsonKind } from '../../io/scan/json-cells';
import type { Demand, JsonPath } from '../../io/scan/scan';
import { doubles, words } from '../../io/scan/text-memory';
import { Unsupported } from '../code/unsupported';
import {
  BOOLEAN,
  type Built,
  Cell,
  DATA,
  Known,
  NOTHING,
  NUMBER,
  PLAIN,
  PRIMITIVE,
  Real,
  type Value,
} from '../code/value';
import { membersIn } from '../demand/demand';
import type { Compiler } from './compiler';
import { interned } from './objects';
import { exactBytes, fixedIndex, Slice, type Text } from './slice';
import { build, Contents, Ref, Undecided } from './unbuilt';

const MAX_PATHS = 200;
const LITERALS = [undefined, null, false, true];

/** One text, and the paths into it that the loop uses. */
export class JsonDocument {
  readonly paths: JsonPath[] = [];
  readonly born = new Cell().born;
  readonly root = new JsonValue(this, 0);

  constructor(
    readonly text: Text,
    /** The address of its cells. */
    readonly cells: string,
    readonly parse: (json: string) => unknown,
  ) {}
}

/** Whether a member of this name can only be an object's own. */
function isOwnName(key: Value): key is Known<string> {
  if (!(key instanceof Known) || typeof key.value !== 'string' || fixedIndex(key) !== undefined)
    return false;
  const name = key.value;
  return (
    exactBytes(key) !== undefined && !['', [], 0, true, 0n].some((other) => name in Object(other))
  );
}

export class JsonValue extends Undecided {
  readonly type = PLAIN;
  /** Its identity, where it is an object or an array. */
  readonly nested: Ref;
  readonly children = new Map<string, JsonValue>();

  constructor(
    readonly document: JsonDocument,
    readonly cell: number,
  ) {
    super();
    this.nested = new Ref((ref) => new JsonContents(ref, this), DATA, document.born);
  }

  child(name: string): JsonValue {
    const { paths } = this.document;
    if (!this.children.has(name)) {
      if (paths.length === MAX_PATHS) throw new Unsupported('uses too many members', 'whole');
      this.children.set(
        name,
        new JsonValue(this.document, paths.push({ parent: this.cell, name })),
      );
    }
    return this.children.get(name)!;
  }

  kindIs(c: Compiler, comparison: '===' | '>=' | '<=', kind: number): Real {
    return c.pure(`${this.word(c, 0)} ${comparison} ${kind}`, BOOLEAN);
  }

  span(c: Compiler): Slice {
    return new Slice(this.document.text, this.word(c, 2), this.word(c, 3));
  }

  isNullish(c: Compiler): Built {
    return this.kindIs(c, '<=', JsonKind.NULL);
  }

  member(c: Compiler, key: Value): Value | undefined {
    if (!isOwnName(key) || !(c.read(this.nested.cell) instanceof JsonContents)) return undefined;
    c.assume(Object.prototype, key.value);
    c.guard(this.kindIs(c, '>=', JsonKind.FALSE).code);
    return this.child(key.value);
  }

  has(c: Compiler, key: Value): Built | undefined {
    return isOwnName(key) ? this.child(key.value).kindIs(c, '>=', JsonKind.NULL) : undefined;
  }

  decide(c: Compiler): Value {
    const { cells, parse } = this.document;
    const number = (): Value =>
      c.pure(`${c.constant(doubles)}[(${cells} >> 3) + ${2 * this.cell + 1}]`, NUMBER);
    const other = (): Value =>
      c.branch(
        this.kindIs(c, '===', JsonKind.SCALAR),
        () => c.pure(c.invoke(parse, this.span(c).build(c).code), PRIMITIVE),
        () => c.pure(`${c.constant(LITERALS)}[${this.word(c, 0)}]`, PRIMITIVE),
      );
    const neither = (): Value =>
      c.branch(
        this.kindIs(c, '>=', JsonKind.ARRAY),
        () => this.nested,
        () => build(c, other()),
      );
    return c.branch(this.kindIs(c, '===', JsonKind.NUMBER), number, () =>
      c.branch(this.kindIs(c, '===', JsonKind.TEXT), () => this.span(c), neither),
    );
  }

  private word(c: Compiler, offset: number): string {
    const index = (this.cell * CELL_BYTES) / 4 + offset;
    return c.pure(`${c.constant(words)}[(${this.document.cells} >> 2) + ${index}]`, NUMBER).code;
  }
}

/** An object or an array that has not been parsed. */
export class JsonContents extends Contents {
  readonly prototype = undefined;

  constructor(
    ref: Ref,
    readonly json: JsonValue,
  ) {
    super(ref);
  }

  override member(c: Compiler, key: Value): Value | undefined {
    const { json } = this;
    const own = json.member(c, key);
    if (own || !exactBytes(key)) return own;
    const name = (key as Known<string>).value;
    if (name in Object.prototype) return undefined;
    const ofArray = (): Value => c.member(build(c, this.ref), key);
    return c.branch(json.kindIs(c, '===', JsonKind.ARRAY), ofArray, () => json.child(name));
  }

  build(c: Compiler, demand: Demand): Built {
    const members = membersIn(demand);
    const canPick = members?.every(([name]) => isOwnName(new Known(name)));
    if (!members || !canPick) return this.parse(c);
    const picked = members.map(
      ([name, wanted]) =>
        `[${c.constant(interned(name))}]: ${c.code(build(c, this.json.child(name), wanted))}`,
    );
    return c.define(`{ ${picked.join(', ')} }`, DATA, 'pure', { holds: demand });
  }

  private parse(c: Compiler): Real {
    const { json } = this;
    // Scanning a record that is then parsed was a waste.
    if (json.cell === 0) c.emit('misses++;');
    const made = c.define(
      c.invoke(json.document.parse, json.span(c).build(c).code),
      DATA,
      'effect',
    );
    adoptChildren(c, json, made.code);
    return made;
  }
}

/** What the function has already taken from an object must be the very objects that it now holds. */
function adoptChildren(c: Compiler, parent: JsonValue, holder: string): void {
  for (const [name, child] of parent.children) {
    const member = `${holder}[${c.constant(interned(name))}]`;
    const adopt = (contents: Value): Value => {
      if (contents instanceof Real) c.emit(`${member} = ${c.code(build(c, contents))};`);
      else {
        const real = c.define(member, DATA, 'load');
        c.write(child.nested.cell, real);
        adoptChildren(c, child, real.code);
      }
      return NOTHING;
    };
    c.branch(
      child.kindIs(c, '>=', JsonKind.ARRAY),
      () => c.each(c.read(child.nested.cell), adopt),
      () => NOTHING,
    );
  }
}
