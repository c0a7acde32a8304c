import type { NodeId } from '../../../plan/nodes';
import { type MapOutput, shuffleFileName } from '../stored-data';
import type { Updates } from './messages';
import type { Outbox } from './outbox';

/** The map outputs of one shuffle. They outlive the job that wrote them. */
export class Shuffle {
  readonly outputs = new Map<number, MapOutput>();
  /** Changes whenever `outputs` does. */
  version = 0;
  /** Kept when an output is lost, to tell whether its replacement is the same. */
  private readonly digests = new Map<number, string>();
  /** Held back until a job ends, since a rollback may yet replace them. */
  private readonly updates = new Map<number, Updates>();
  private readonly counted: Uint8Array;

  constructor(
    readonly id: NodeId,
    readonly numMaps: number,
    private readonly out: Outbox,
  ) {
    this.counted = new Uint8Array(numMaps);
  }

  get complete(): boolean {
    return this.outputs.size === this.numMaps;
  }

  /** Returns true if the output differs from one that tasks may already have read. */
  add(map: number, output: MapOutput, updates: Updates): boolean {
    const earlier = this.digests.get(map);
    this.outputs.set(map, output);
    this.digests.set(map, output.digest);
    this.version++;
    if (!this.counted[map]) {
      this.counted[map] = 1;
      this.updates.set(map, { accumulators: updates.accumulators, notices: updates.notices });
    }
    return earlier !== undefined && earlier !== output.digest;
  }

  lose(map: number): void {
    const output = this.outputs.get(map);
    if (!output) return;
    this.outputs.delete(map);
    this.version++;
    if (output.index.length === 0) return;
    this.out.push({ type: 'deleteFile', name: shuffleFileName(this.id, map, output.attemptId) });
  }

  /** Forgets everything but which updates the driver has already been given. */
  clear(): void {
    for (const map of this.outputs.keys()) this.lose(map);
    for (const map of this.updates.keys()) this.counted[map] = 0;
    this.updates.clear();
    this.digests.clear();
  }

  /** In map order, so that the driver merges them the same way on every run. */
  takeUpdates(): Updates[] {
    if (this.updates.size === 0) return [];
    const taken = [...this.updates].sort(([a], [b]) => a - b).map(([, updates]) => updates);
    this.updates.clear();
    return taken;
  }
}
