// A loop that stays a loop. Whatever it changes is built, and carried from turn to turn in a variable.
import { Unsupported } from '../code/unsupported';
import { ANY, type Built, Cell, Choice, NOTHING, type Real, type Value } from '../code/value';
import type { Compiler } from './compiler';
import { build, Contents } from './unbuilt';

const MAX_TRIALS = 8;

/** `turn` runs at least once, and says whether to go on. It is tried until nothing new changes. */
export function repeat(c: Compiler, turn: () => Built): Value {
  const carried = new Map<Cell, number>();
  const { born } = new Cell();
  const [undos, abandoned] = [c.undos.length, c.abandoned.length];
  for (let trial = 0; trial < MAX_TRIALS; trial++) {
    const variables = new Map(
      [...carried.keys()].map((cell): [Cell, Real] => [cell, c.variable(ANY)]),
    );
    const load = (): void =>
      variables.forEach(({ code }, cell) =>
        c.write(cell, c.define(code, carried.get(cell)!, 'load')),
      );
    const firsts = new Map([...carried.keys()].map((cell) => [cell, build(c, c.read(cell))]));
    const objects: Contents[] = [];
    let isSettled = true;
    const body = c.apart(() => {
      load();
      const before = new Map(c.state.cells);
      const again = within(c, born, turn);
      const lasts = within(
        c,
        born,
        () => new Map([...carried.keys()].map((cell) => [cell, build(c, c.read(cell))])),
      );
      for (const [cell, value] of [...c.state.cells]) {
        const old = before.get(cell) ?? cell.initial;
        if (cell.born > born || !old || old === value) continue;
        const contents = contentsIn(old);
        if (!contents.every(({ isFlat }) => isFlat))
          throw new Unsupported('changes, in a loop, an object from outside it');
        objects.push(...contents);
        if (contents.length === 0 && !carried.has(cell)) carried.set(cell, old.type | value.type);
        isSettled &&= variables.has(cell);
      }
      for (const [cell, last] of lasts) {
        const type = carried.get(cell)! | firsts.get(cell)!.type | last.type;
        isSettled &&= type === carried.get(cell);
        carried.set(cell, type);
        c.emit(`${variables.get(cell)!.code} = ${c.code(last)};`);
      }
      c.emit(`if (!${c.code(again)}) break;`);
    });
    if (c.undos.length > undos)
      throw new Unsupported('changes its state in a loop whose length is not fixed');
    if (isSettled) {
      for (const [cell, { code }] of variables)
        c.emit(`${code} = ${c.code(firsts.get(cell)!)};`, 'effect', code);
      c.block.push({ head: 'for (;;)', body });
      c.loops++;
      load();
      return NOTHING;
    }
    c.abandoned.length = abandoned;
    for (const { ref } of objects) build(c, ref);
  }
  throw new Unsupported('has a loop that changes too much');
}

function within<T>(c: Compiler, began: number, work: () => T): T {
  const outer = c.loopBegan;
  c.loopBegan = began;
  try {
    return work();
  } finally {
    c.loopBegan = outer;
  }
}

function contentsIn(value: Value): Contents[] {
  if (value instanceof Choice) return [...contentsIn(value.yes), ...contentsIn(value.no)];
  return value instanceof Contents ? [value] : [];
}
