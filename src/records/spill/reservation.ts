import type { MemoryPool } from '../memory-pool';
import type { Workspace } from './workspace';

/** V8 allocates a longer array as a slow dictionary, so more rows spill even if they would fit. */
export const MAX_ROWS_IN_MEMORY = 2 ** 25 - 2 ** 20;

const MIN_ALLOWANCE = 64 * 1024;
const MAX_ALLOWANCE = 16 * 1024 * 1024;

/** What a structure may hold even when the pool refuses it, so that it always makes progress. */
export function allowanceOf(pool: MemoryPool): number {
  return Math.min(MAX_ALLOWANCE, Math.max(MIN_ALLOWANCE, pool.capacity / 16));
}

/** One structure's share of the pool. */
export class Reservation {
  private readonly pool: MemoryPool;
  private held = 0;

  constructor(workspace: Workspace) {
    this.pool = workspace.memory;
    workspace.onClose(() => this.resize(0));
  }

  /** False if the structure may not be this large, and should spill. */
  resize(bytes: number): boolean {
    const change = Math.ceil(bytes) - this.held;
    if (change < 0) this.pool.release(-change);
    else if (change > 0 && !this.pool.acquire(change)) return bytes <= allowanceOf(this.pool);
    this.held += change;
    return true;
  }

  /**
   * Follows a structure as its rows are handed on, for the next operator to use the memory. Half
   * is kept to the end: the structure's own arrays stay, and the last rows pin shared strings.
   */
  releaser(rows: number): (done: number) => void {
    const { held } = this;
    return (done) => this.resize(done >= rows ? 0 : held * (1 - done / rows / 2));
  }
}
