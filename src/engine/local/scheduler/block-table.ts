import type { NodeId, PlanNode } from '../../../plan/nodes';
import type { Storage } from '../../../plan/storage';
import type { BlockFile, BlockReport } from '../stored-data';
import type { Outbox } from './outbox';

/** A cached partition. It is in the memory of one executor, or on disk, or both. */
interface CachedBlock {
  readonly origin: number;
  readonly slot: number;
  readonly executorId: string;
  memoryBytes: number;
  file?: BlockFile;
}

/** Which nodes are persisted, and where their blocks are. */
export class BlockTable {
  readonly storage = new Map<NodeId, Storage>();
  readonly blocks = new Map<NodeId, Map<number, CachedBlock>>();

  constructor(private readonly out: Outbox) {}

  get(node: NodeId, partition: number): CachedBlock | undefined {
    return this.blocks.get(node)?.get(partition);
  }

  isFullyCached(node: PlanNode): boolean {
    return this.blocks.get(node.id)?.size === node.numPartitions;
  }

  persist(node: NodeId, storage: Storage): void {
    this.storage.set(node, storage);
    if (!this.blocks.has(node)) this.blocks.set(node, new Map());
    this.out.push({ type: 'setStorage', node, storage });
    this.out.emit({ type: 'nodePersisted', node, storage });
  }

  unpersist(node: NodeId): void {
    if (!this.storage.delete(node)) return;
    this.free(node);
    this.blocks.delete(node);
    this.out.push({ type: 'setStorage', node });
    this.out.emit({ type: 'nodeUnpersisted', node });
  }

  /** Drops the node's blocks and leaves it persisted. */
  clear(node: NodeId): void {
    for (const partition of this.blocks.get(node)?.keys() ?? []) {
      this.out.emit({ type: 'blockDropped', node, partition });
    }
    this.free(node);
  }

  /** The first copy of a block wins, so that every task sees the same records. */
  report(slot: number, executorId: string, report: BlockReport, mayAdd: boolean): void {
    const { node, partition, origin, memoryBytes, file } = report;
    const blocks = this.blocks.get(node);
    if (report.fresh && mayAdd && blocks && !blocks.has(partition)) {
      blocks.set(partition, { origin, slot, executorId, memoryBytes });
    }
    const block = blocks?.get(partition);
    if (block?.origin !== origin) {
      this.deleteFile(file);
      if (memoryBytes > 0)
        this.out.push({ type: 'dropBlocks', slot, node, only: { partition, origin } });
      return;
    }
    block.memoryBytes = memoryBytes;
    if (block.file) this.deleteFile(file);
    else block.file = file;
    this.changed(node, partition, block);
  }

  loseFile(node: NodeId, partition: number, name: string): void {
    const block = this.get(node, partition);
    if (block?.file?.name !== name) return;
    this.deleteFile(block.file);
    block.file = undefined;
    this.changed(node, partition, block);
  }

  /** Returns whether the executor held any block. */
  loseMemoryOf(slot: number): boolean {
    let held = false;
    for (const [node, blocks] of this.blocks) {
      for (const [partition, block] of blocks) {
        if (block.slot !== slot || block.memoryBytes === 0) continue;
        held = true;
        block.memoryBytes = 0;
        this.changed(node, partition, block);
      }
    }
    return held;
  }

  private free(node: NodeId): void {
    const slots = new Set<number>();
    for (const block of this.blocks.get(node)?.values() ?? []) {
      this.deleteFile(block.file);
      if (block.memoryBytes > 0) slots.add(block.slot);
    }
    for (const slot of slots) this.out.push({ type: 'dropBlocks', slot, node });
    this.blocks.get(node)?.clear();
  }

  private changed(node: NodeId, partition: number, block: CachedBlock): void {
    const { executorId, memoryBytes, file } = block;
    if (memoryBytes > 0 || file) {
      const diskBytes = file?.bytes ?? 0;
      this.out.emit({
        type: 'blockStored',
        block: { node, partition, executorId, memoryBytes, diskBytes },
      });
    } else {
      this.blocks.get(node)?.delete(partition);
      this.out.emit({ type: 'blockDropped', node, partition });
    }
  }

  private deleteFile(file: BlockFile | undefined): void {
    if (file) this.out.push({ type: 'deleteFile', name: file.name });
  }
}
