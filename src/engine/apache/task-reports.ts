import type { JobOutcome } from '../engine';
import type { TaskMeasurements } from '../events';
import type { Piece } from './piece';
import type { PieceReport, Updates } from './protocol';

interface TaskSummary {
  readonly measurements: TaskMeasurements;
  readonly accumulators: readonly { id: number; name: string; text: string }[];
}

/** What successful tasks reported: one report from each piece that a task computed. */
export class TaskReports {
  /** By origin: the partitions whose updates count, and whether the driver has any of them yet. */
  private readonly counted = new Map<number, { partitions: Set<number>; merged: boolean }>();
  private readonly discarded = new Set<number>();
  private readonly summaries = new Map<number, TaskSummary>();
  /** From shuffles and caches, which may serve any job. */
  private shared: Updates[] = [];
  /** From the last piece of a job, by its id. */
  private readonly ofResults = new Map<number, Updates[]>();

  receive(attemptId: number, reports: readonly PieceReport[]): void {
    const fresh: Updates[] = [];
    for (const { piece, updates } of reports) {
      for (const some of updates.filter((some) => this.isFirst(some))) {
        fresh.push(some);
        (some.once === undefined ? this.ofResults.get(piece) : this.shared)?.push(some);
      }
    }
    this.summaries.set(attemptId, {
      measurements: reports.map(({ measurements }) => measurements).reduce(combine),
      accumulators: fresh
        .flatMap(({ accumulators }) => accumulators)
        .flatMap(({ id, shown }) => (shown ? [{ id, ...shown }] : [])),
    });
  }

  /** Gathers the updates of a job's last piece, until the function that it returns is called. */
  gather(piece: number): () => Updates[] {
    const updates: Updates[] = [];
    this.ofResults.set(piece, updates);
    return () => (this.ofResults.delete(piece), updates);
  }

  takeTask(attemptId: number): TaskSummary | undefined {
    const summary = this.summaries.get(attemptId);
    this.summaries.delete(attemptId);
    return summary;
  }

  /** The pieces that replace these report anew, unless the driver has begun to count these. */
  discard(pieces: readonly Piece[]): void {
    for (const { id, origin } of pieces) {
      if (this.counted.get(origin)?.merged) continue;
      this.counted.delete(origin);
      this.discarded.add(id);
    }
    this.shared = this.shared.filter(({ once }) => !this.discarded.has(once!.piece));
  }

  /** A job's own updates, and the shared ones that have arrived, but for those of `heldBack`. */
  takeUpdates(
    own: readonly Updates[],
    heldBack: ReadonlySet<number>,
  ): Pick<JobOutcome, 'accumulators' | 'notices'> {
    const due = this.shared.filter(({ once }) => !heldBack.has(once!.piece));
    this.shared = this.shared.filter(({ once }) => heldBack.has(once!.piece));
    for (const { once } of due) this.counted.get(once!.origin)!.merged = true;
    const unmerged = [...due, ...own];
    return {
      accumulators: unmerged.flatMap(({ accumulators }) => accumulators),
      notices: unmerged.flatMap(({ notices }) => notices),
    };
  }

  private isFirst({ once }: Updates): boolean {
    if (once === undefined) return true;
    if (this.discarded.has(once.piece)) return false;
    if (!this.counted.has(once.origin))
      this.counted.set(once.origin, { partitions: new Set(), merged: false });
    const { partitions } = this.counted.get(once.origin)!;
    return partitions.size < partitions.add(once.partition).size;
  }
}

function combine(earlier: TaskMeasurements, later: TaskMeasurements): TaskMeasurements {
  const sums = Object.entries(later).map(([name, value]) => [
    name,
    typeof value === 'number' ? value + Reflect.get(earlier, name) : value,
  ]);
  return {
    ...(Object.fromEntries(sums) as TaskMeasurements),
    // The later piece read what the earlier one made, which is not more input.
    inputRecords: earlier.inputRecords,
    peakExecutionBytes: Math.max(earlier.peakExecutionBytes, later.peakExecutionBytes),
    inputFile: later.inputFile ?? earlier.inputFile,
    inputPartition: later.inputPartition,
    loops: (earlier.loops ?? later.loops) && [...(earlier.loops ?? []), ...(later.loops ?? [])],
  };
}
