// Cuts a lineage where tasks do: into stages, and each stage into loops of record-by-record steps.
import { type Changes, joinChanges } from '../../closure/behaviour/changes';
import { changesRecords } from '../../plan/functions';
import type { PlanNode } from '../../plan/nodes';
import { isRecordStep } from '../../task/operators/record-steps';
import { nodeChanges } from '../../task/operators/unshare';
import type { Lineage } from './lineage';

export interface Loop {
  /** The shuffle that its stage writes. The last stage has none. */
  readonly stage: Lineage | undefined;
  /** What gives it records. */
  readonly head: Lineage;
  readonly readsCache: boolean;
  readonly steps: readonly { readonly lineage: Lineage; readonly changed: Changes }[];
  /** What takes its records, unless the action does. */
  readonly reader: Lineage | undefined;
  readonly fillsCache: boolean;
}

/** A loop whose head has yet to be found, at `at` or above it. */
interface Trail extends Omit<Loop, 'head' | 'readsCache'> {
  readonly at: Lineage;
  readonly changed: Changes;
  /** Its cache is the one being filled. */
  readonly filling?: Lineage;
}

/** In the order in which they run. Beyond `limit`, those farthest from `root` are left out. */
export function loopsOf(root: Lineage, limit: number): { loops: Loop[]; isWhole: boolean } {
  const loops: Loop[] = [];
  const seen = new Set<string>();
  const isNew = (key: string): boolean => seen.size < seen.add(key).size;
  const fresh = { steps: [], fillsCache: false, changed: [] };
  const pending: Trail[] = [{ ...fresh, at: root, stage: undefined, reader: undefined }];
  while (pending.length > 0 && loops.length < limit) {
    const trail = pending.pop()!;
    const { at, stage, steps } = trail;
    const { node } = at;
    const parents = [...new Set(at.parents)].reverse();
    const changed = joinChanges(trail.changed, nodeChanges(node));
    if ((at.level !== undefined || at.kept) && trail.filling !== at) {
      loops.push({ ...trail, head: at, readsCache: true });
      if (isNew(`cache ${at.id}`))
        pending.push({ ...trail, steps: [], reader: at, fillsCache: true, filling: at });
    } else if (node.kind === 'narrow' && isRecordStep(node.step)) {
      const step = { lineage: at, changed: trail.changed };
      pending.push({ ...trail, at: parents[0], changed, steps: [step, ...steps] });
    } else if (passesOn(node)) {
      for (const parent of parents) pending.push({ ...trail, at: parent });
    } else {
      loops.push({ ...trail, head: at, readsCache: false });
      const next =
        node.kind === 'shuffle'
          ? { stage: at, changed: changesRecords(node.aggregation) }
          : { stage, changed };
      if (!isNew(`${next.stage?.id} ${at.id}`)) continue;
      for (const parent of parents) pending.push({ ...fresh, ...next, at: parent, reader: at });
    }
  }
  // An RDD is made after those that it reads.
  const rank = (lineage?: Lineage): number => lineage?.id ?? Number.MAX_SAFE_INTEGER;
  loops.sort(
    (a, b) =>
      rank(a.stage) - rank(b.stage) ||
      rank(a.reader) - rank(b.reader) ||
      Number(a.fillsCache) - Number(b.fillsCache),
  );
  return { loops, isWhole: pending.length === 0 };
}

/** Whether each of its partitions is one of a parent's, so that a loop runs through it. */
function passesOn(node: PlanNode): boolean {
  if (node.kind === 'coalesce') return node.groups.every((group) => group.length === 1);
  if (node.kind === 'alignedUnion') return node.parents.length === 1;
  return node.kind === 'union' && node.parents.length > 0;
}
