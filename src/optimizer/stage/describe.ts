import type { Demand } from '../../io/scan/scan';
import type { Unsupported } from '../code/unsupported';
import type { Obstacle, PartReport } from '../report';
import type { CompiledStage, Input } from './compile-stage';
import type { Stage } from './stage-writer';

const MAX_CODE = 60;
const NOTHING_TO_SPARE = 'is given values that need no building, or are built already';

export function describeParts(
  { steps, sink }: Stage,
  loop: Pick<CompiledStage, 'compiled' | 'asWritten'>,
): PartReport[] {
  return [...steps, sink].flatMap(({ site }, index) => {
    const [left, reason] = [loop.compiled.get(index), loop.asWritten.get(index)];
    if (!site) return [];
    if (!left && !reason) {
      const why = index === steps.length ? NOTHING_TO_SPARE : 'is reached by no record';
      return { site, isCompiled: false, obstacles: [{ reason: why }] };
    }
    const obstacles = new Map(
      (reason ? [reason] : left!).map(obstacleOf).map((each) => [JSON.stringify(each), each]),
    );
    return { site, isCompiled: !reason, obstacles: [...obstacles.values()] };
  });
}

function obstacleOf({ reason, where }: Unsupported): Obstacle {
  if (!where) return { reason };
  const code = where.definition.textOf(where.node).replace(/\s+/g, ' ').trim();
  const shown = /\$spark|\/\*/.test(code)
    ? undefined
    : code.length > MAX_CODE
      ? `${code.slice(0, MAX_CODE)}…`
      : code;
  return { reason, code: shown, position: where.definition.positionOf(where.node) };
}

/** Lines and built records have no columns, whatever members of them are used. */
export function columnsOf(demand: Demand, input: Input | undefined): string[] | undefined {
  const hasNone = typeof input === 'string' || input?.kind === 'lines';
  return demand === true || hasNone ? undefined : pathsIn(demand);
}

function pathsIn(demand: Demand, prefix = ''): string[] {
  if (demand === true) return [];
  return [...demand].flatMap(([name, part]) => {
    // The length of a string or a list takes all of it.
    const inner = part !== true && part.has('length') ? [] : pathsIn(part, `${prefix}${name}.`);
    return inner.length > 0 ? inner : prefix + name;
  });
}
