// Plain words on why a stage may be slow.
import { formatBytes } from '../../config';
import { formatCount, formatDuration } from '../format';
import { recordsRead, type StageRecord, type TaskRecord } from '../status/records';
import { quantilesOf, succeededTasks } from './tasks';

export interface Hint {
  readonly kind: 'Skew' | 'Spill' | 'Computed twice' | 'Garbage collection' | 'Large closure';
  readonly stageId: number;
  readonly finding: string;
  readonly advice: string;
}

type Finding = Omit<Hint, 'stageId'> | undefined;

const SKEW_FACTOR = 3;
/** Smaller gaps than these are noise, such as that of an executor's first task. */
const SKEW_MIN_RECORDS = 10_000;
const SKEW_MIN_MS = 500;
const GC_SHARE = 0.3;
const GC_MIN_MS = 1000;
const LARGE_CAPTURE_BYTES = 1 << 20;

const ofFinished = new WeakMap<StageRecord, Hint[]>();

export function hintsFor(stage: StageRecord): Hint[] {
  const hints =
    ofFinished.get(stage) ??
    [skew, spill, recomputation, garbage, largeClosure].flatMap((look) => {
      const finding = look(stage);
      return finding ? { ...finding, stageId: stage.info.id } : [];
    });
  if (stage.endTime !== undefined) ofFinished.set(stage, hints);
  return hints;
}

function skew(stage: StageRecord): Finding {
  const tasks = succeededTasks(stage);
  const byRecords = outlier(tasks, (task) => recordsRead(task.measured), SKEW_MIN_RECORDS);
  if (byRecords) {
    const { partition, most, median } = byRecords;
    const fromShuffle = stage.totals.shuffleReadRecords > stage.totals.inputRecords;
    return {
      kind: 'Skew',
      finding: `Partition ${partition} read ${formatCount(most)} records, and the median task ${formatCount(median)}.`,
      advice: fromShuffle
        ? 'A few keys hold most of the data. Combine with reduceByKey rather than groupByKey, or split the heavy keys.'
        : 'The input is uneven. Ask for more partitions, or repartition() before the costly steps.',
    };
  }
  const byTime = outlier(tasks, (task) => task.measured.runMs ?? 0, SKEW_MIN_MS);
  return (
    byTime && {
      kind: 'Skew',
      finding: `Partition ${byTime.partition} took ${formatDuration(byTime.most)}, and the median task ${formatDuration(byTime.median)}.`,
      advice: 'Some records cost far more than others. Spread them with repartition().',
    }
  );
}

function outlier(
  tasks: readonly TaskRecord[],
  valueOf: (task: TaskRecord) => number,
  minGap: number,
): { partition: number; most: number; median: number } | undefined {
  if (tasks.length < 2) return undefined;
  // Just under a half, so that of two tasks the smaller is the median.
  const [median, most] = quantilesOf(tasks, valueOf, [0.499, 1]);
  if (most < median * SKEW_FACTOR || most - median < minGap) return undefined;
  const { info } = tasks.find((task) => valueOf(task) === most) as TaskRecord;
  return { partition: info.partition, most, median };
}

function spill({ liveTotals: { spilledBytes } }: StageRecord): Finding {
  if (spilledBytes === 0) return undefined;
  return {
    kind: 'Spill',
    finding: `Tasks ran short of memory and wrote ${formatBytes(spilledBytes)} to disk.`,
    advice: 'Use more partitions, so that each holds less, or raise spark.executor.memory.',
  };
}

function recomputation({ recomputed }: StageRecord): Finding {
  if (!recomputed) return undefined;
  const { node, firstStageId } = recomputed;
  return {
    kind: 'Computed twice',
    finding: `RDD ${node.id} (${node.callSite}) had already been computed by stage ${firstStageId}.`,
    advice: 'Call cache() on it to compute it once.',
  };
}

function garbage({ totals: { gcMs, runMs } }: StageRecord): Finding {
  if (gcMs < GC_MIN_MS || gcMs < runMs * GC_SHARE) return undefined;
  return {
    kind: 'Garbage collection',
    finding: `It took ${Math.round((100 * gcMs) / runMs)}% of the tasks' time.`,
    advice: 'Use more partitions, cache with MEMORY_ONLY_SER, or raise spark.executor.memory.',
  };
}

function largeClosure({ info }: StageRecord): Finding {
  for (const { captured, callSite } of info.nodes) {
    const large = captured.find(({ bytes }) => bytes >= LARGE_CAPTURE_BYTES);
    if (!large) continue;
    return {
      kind: 'Large closure',
      finding: `${callSite} captures ${large.name} (${formatBytes(large.bytes)}), which every task copies.`,
      advice: 'Wrap it in sc.broadcast().',
    };
  }
  return undefined;
}
