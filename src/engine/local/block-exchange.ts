import type { NodeId } from '../../plan/nodes';
import type { ExecutorPool, PooledExecutor } from './executor-pool';
import type { CopyBlock } from './protocol';
import type { BlockTable } from './scheduler/block-table';

/** An owner copies between two batches of its own task, which may be a long time coming. */
const PATIENCE_MS = 10_000;

interface Request {
  readonly asker: PooledExecutor;
  readonly owner: PooledExecutor;
  readonly command: CopyBlock;
  readonly timer: NodeJS.Timeout;
}

/**
 * Lets a task read a block that is in another executor's memory: the owner writes a copy to disk.
 * Computing it again instead would repeat the work, and give other records if it is random.
 */
export class BlockExchange {
  /** By the executor that waits. */
  private readonly requests = new Map<PooledExecutor, Request>();
  /** Owners that let a request time out, and have not been heard from since. */
  private readonly silent = new WeakSet<PooledExecutor>();
  private nextId = 0;

  constructor(
    private readonly cache: BlockTable,
    private readonly pool: ExecutorPool,
  ) {}

  /** Answers, now or later, with the block's file; or with nothing, if it must be computed. */
  request(asker: PooledExecutor, node: NodeId, partition: number): void {
    const block = this.cache.get(node, partition);
    const owner = block && !block.file ? this.pool.executors[block.slot] : undefined;
    if (!owner || owner === asker || this.silent.has(owner)) {
      return asker.process.respond({ type: 'answer', value: block?.file });
    }
    const command: CopyBlock = { type: 'copyBlock', id: this.nextId++, node, partition };
    const timer = setTimeout(() => {
      this.silent.add(owner);
      this.settle(asker);
    }, PATIENCE_MS);
    this.requests.set(asker, { asker, owner, command, timer });
    // An executor that waits for an answer reads responses, and no commands.
    if (this.requests.has(owner)) owner.process.respond(command);
    else owner.process.send(command);
    for (const other of this.requests.values()) {
      if (other.owner === asker) asker.process.respond(other.command);
    }
  }

  copied(owner: PooledExecutor, id: number): void {
    this.silent.delete(owner);
    for (const { asker, command } of this.requests.values())
      if (command.id === id) this.settle(asker);
  }

  lost(executor: PooledExecutor): void {
    for (const { asker, owner } of this.requests.values()) {
      if (asker === executor || owner === executor) this.settle(asker);
    }
  }

  /** Ends the executor's wait, if it is waiting. */
  settle(asker: PooledExecutor): void {
    const request = this.requests.get(asker);
    if (!request) return;
    this.requests.delete(asker);
    clearTimeout(request.timer);
    const { node, partition } = request.command;
    asker.process.respond({ type: 'answer', value: this.cache.get(node, partition)?.file });
  }
}
