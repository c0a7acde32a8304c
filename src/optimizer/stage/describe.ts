import { revivedCode } from '../../closure/source/harness';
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
      const ofSink = sink.merges ? NOTHING_TO_SPARE : 'belongs to an operator that is not compiled';
      const why = index === steps.length ? ofSink : 'is reached by no record';
      return { site, isCompiled: false, obstacles: [{ reason: why }] };
    }
    const obstacles = new Map(
      (reason ? [reason] : left!).map(obstacleOf).map((each) => [JSON.stringify(each), each]),
    );
    return { site, isCompiled: !reason, obstacles: [...obstacles.values()] };
  });
}

function obstacleOf({ reason: told, where }: Unsupported): Obstacle {
  const reason = told.replace(/(?<=^calls the method ).*/s, shownName);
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
  if (demand === true || typeof input === 'string' || input?.kind === 'lines') return undefined;
  const fields = input?.kind === 'table' ? input.fields.map(({ name }) => name) : [];
  const folders = input?.folderValues?.map(([name]) => name) ?? [];
  return [...new Set(pathsIn(demand, [...fields, ...folders]))];
}

function pathsIn(demand: Demand, ofFile: readonly string[] = []): string[] {
  if (demand === true) return [];
  return [...demand].flatMap(([key, part]) => {
    const name = ofFile.includes(key) ? key : shownName(key);
    // The length of a string or a list takes all of it.
    const inner = part !== true && part.has('length') ? [] : pathsIn(part);
    return inner.length > 0 ? inner.map((path) => `${name}.${path}`) : name;
  });
}

/** A member's name that is nowhere in the code is a captured value, which may be a secret. */
function shownName(name: string): string {
  return revivedCode().some((code) => code.includes(name)) ? name : '(a captured name)';
}
