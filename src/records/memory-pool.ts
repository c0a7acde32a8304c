/** The memory that a task's tables, sorters and buffers share with the cache. */
export interface MemoryPool {
  /** The most that one task's operators may hold together, in bytes. */
  readonly capacity: number;
  /**
   * Claims bytes, evicting cached blocks if need be. False means: spill. The answer never depends
   * on what is cached, so a retried task spills at the same records and gives the same order.
   */
  acquire(bytes: number): boolean;
  release(bytes: number): void;
}
