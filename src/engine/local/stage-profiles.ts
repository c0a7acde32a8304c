import type { CpuProfile } from '../engine';
import type { ExecutorPool } from './executor-pool';

/** An executor that has died, or is deep in one call of the user's, will not answer. */
const PATIENCE_MS = 20_000;

/** Gathers the executors' CPU profiles of a stage. */
export class StageProfiles {
  private readonly waiting = new Map<number, (profile: CpuProfile | undefined) => void>();
  private nextId = 0;

  async take(pool: ExecutorPool, stageId: number, durationMs: number): Promise<CpuProfile[]> {
    const id = this.nextId++;
    const profiles: CpuProfile[] = [];
    let missing = pool.executors.filter(Boolean).length;
    pool.broadcast({ type: 'takeProfile', id, stageId, durationMs });
    await new Promise<void>((resolve) => {
      setTimeout(resolve, durationMs + PATIENCE_MS);
      this.waiting.set(id, (profile) => {
        if (profile) profiles.push(profile);
        if (--missing === 0) resolve();
      });
    });
    this.waiting.delete(id);
    return profiles;
  }

  received(id: number, profile: CpuProfile | undefined): void {
    this.waiting.get(id)?.(profile);
  }
}
