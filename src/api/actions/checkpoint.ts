import { checkpointSource } from '../../io';
import type { NodeBody } from '../../plan/nodes';
import type { Steps } from '../driver/jobs';
import { Lineage, parentsFirst } from '../lineage';
import { splitsSpec } from '../operators/sources';
import { writeOutput } from './effects';
import { runJobAlone } from './run-job';

const underWay = new WeakSet<Lineage>();

/** Checkpoints the marked RDDs nearest to `root`. What lies behind them is cut off anyway. */
export function* writeCheckpoints(root: Lineage): Steps<void> {
  if (root.driver.pendingCheckpoints === 0) return;
  const marked = new Set<Lineage>();
  parentsFirst(root, (lineage) => {
    if (lineage.checkpoint?.done === false) marked.add(lineage);
    return !lineage.checkpoint;
  });
  for (const lineage of marked) {
    if (underWay.has(lineage) || lineage.checkpoint!.done) continue;
    underWay.add(lineage);
    try {
      yield* lineage.checkpoint!.kind === 'local' ? keepBlocks(lineage) : writeFiles(lineage);
    } finally {
      underWay.delete(lineage);
    }
  }
}

function* keepBlocks(lineage: Lineage): Steps<void> {
  // The action may have computed only some of the partitions.
  yield* runJobAlone(lineage, { kind: 'count' });
  cutLineage(lineage, { kind: 'truncated' }, []);
}

function* writeFiles(lineage: Lineage): Steps<void> {
  const { driver } = lineage;
  const path = `${driver.checkpointDir}/rdd-${lineage.id}`;
  const { job, receipts } = yield* writeOutput(lineage, { format: 'object', path });
  const { source, splits } = checkpointSource(job, receipts);
  const spec = splitsSpec('ReliableCheckpointRDD', source, () => splits);
  const files = new Lineage(driver, lineage.callSite, spec, []);
  lineage.checkpoint!.path = path;
  cutLineage(lineage, { kind: 'narrow', step: { op: 'identity' } }, [files]);
}

function cutLineage(lineage: Lineage, body: NodeBody, parents: Lineage[]): void {
  const { driver } = lineage;

  lineage.cut(body, parents);
  lineage.checkpoint!.done = true;
  driver.pendingCheckpoints--;
  driver.define(lineage);
}
