import { Unsupported } from '../code/unsupported';
import { ANY, Cell, NOTHING, NUMBER, PRIMITIVE, type Value } from '../code/value';
import type { Selection } from '../values/fields';
import { Slice } from '../values/slice';
import { Undecided } from '../values/unbuilt';
import type { Call } from './entry';

/**
 * A callback for fields, to be run later and only for those that are used. It is tried now, and
 * there is none unless it has no guard and no effect. It sees the variables as they are now.
 */
export function deferred(
  { c, args: [callback, ...others] }: Call,
  selection: Selection,
  usesIndex: boolean,
): ((item: Value, index: Value) => Value) | undefined {
  const cells = new Map(c.state.cells);
  const run = (item: Value, index: Value): Value => {
    const { cells: present } = c.state;
    c.state = { ...c.state, cells: new Map(cells) };
    const result = c.call(callback ?? NOTHING, NOTHING, [
      item,
      usesIndex ? index : UNKNOWABLE,
      UNKNOWABLE,
    ]);
    const changed = [...c.state.cells].some(
      ([cell, value]) => (cells.get(cell) ?? (cell.born < born ? cell.initial : value)) !== value,
    );
    if (changed || !result.is(PRIMITIVE))
      throw new Unsupported('gives fields a callback that does more than compute a value');
    c.state = { ...c.state, cells: present };
    return result;
  };
  const born = new Cell().born;
  const { impurities } = c;
  if (selection.keep || others.length > 0) return undefined;
  try {
    c.apart(() => {
      const [field, position] = [
        new Slice(selection.text.text, 'start', 'end'),
        c.variable(NUMBER),
      ];
      run(selection.convert?.(field, position) ?? field, position);
    });
  } catch (end) {
    if (end instanceof Unsupported && end.kind !== 'whole') return undefined;
    throw end;
  }
  return c.impurities > impurities ? undefined : run;
}

/** Stands for an argument that a deferred callback must not use. */
const UNKNOWABLE = new (class extends Undecided {
  readonly type = ANY;
  decide(): never {
    throw new Unsupported('gives fields a callback that looks at their array');
  }
  member = this.decide;
  isNullish = this.decide;
})();
