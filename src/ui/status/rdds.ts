import type { BlockInfo, NodeId, NodeInfo, StageInfo, Storage } from '../../engine/events';
import type { StatusEvent } from './events';
import type { StageRecord } from './records';
import { trim } from './trim';

const REMEMBERED_NODES = 20_000;
/** These hold their records already, so caching them would save nothing. */
const FREE_KINDS: ReadonlySet<string> = new Set(['collection', 'range', 'truncated']);

export interface PersistedRdd {
  readonly id: NodeId;
  storage: Storage;
  /** Known once a stage has used it. */
  node?: NodeInfo;
  readonly blocks: Map<number, BlockInfo>;
}

/** What is known of RDDs: their names, their cached blocks, and which stage computed each. */
export class Rdds {
  readonly persisted = new Map<NodeId, PersistedRdd>();
  readonly names = new Map<NodeId, string>();
  private readonly computedBy = new Map<NodeId, number>();

  apply(event: StatusEvent): void {
    switch (event.type) {
      case 'nodePersisted': {
        const { node: id, storage } = event;
        this.persisted.set(id, { blocks: new Map(), ...this.persisted.get(id), id, storage });
        return;
      }
      case 'nodeUnpersisted':
        return void this.persisted.delete(event.node);
      case 'nodeRenamed':
        this.names.set(event.node, event.name);
        return trim(this.names, REMEMBERED_NODES, (_, id) => !this.persisted.has(id));
      case 'blockStored':
        this.persisted.get(event.block.node)?.blocks.set(event.block.partition, event.block);
        return;
      case 'blockDropped':
        return void this.persisted.get(event.node)?.blocks.delete(event.partition);
      case 'nodesReleased':
        for (const id of event.nodes) {
          this.persisted.delete(id);
          this.computedBy.delete(id);
        }
    }
  }

  stageStarted(stage: StageRecord): void {
    if (this.persisted.size === 0) return;
    const cached = new Map<NodeId, boolean>();
    for (const node of stage.info.nodes) {
      const rdd = this.persisted.get(node.id);
      if (!rdd) continue;
      rdd.node = node;
      cached.set(node.id, rdd.blocks.size >= node.numPartitions);
    }
    if (cached.size > 0) stage.cached = cached;
  }

  /** Notes the last RDD of the stage that an earlier stage had computed as well. */
  stageSucceeded(stage: StageRecord): void {
    const { info, cached } = stage;
    // A stage for take() or a retry computes only a part.
    if (stage.numTasks !== info.nodes[0]?.numPartitions) return;
    for (const node of cached ? nodesUpTo(info, (id) => cached.has(id)) : info.nodes) {
      if (FREE_KINDS.has(node.kind) || cached?.has(node.id)) continue;
      const firstStageId = this.computedBy.get(node.id);
      if (firstStageId === undefined) this.computedBy.set(node.id, info.id);
      else if (firstStageId !== info.id) stage.recomputed ??= { node, firstStageId };
    }
    trim(this.computedBy, REMEMBERED_NODES, () => true);
  }
}

/** The stage's nodes without those that lie behind the ones where `stopAt` holds. */
export function nodesUpTo({ nodes }: StageInfo, stopAt: (id: NodeId) => boolean): NodeInfo[] {
  const byId = new Map(nodes.map((node) => [node.id, node]));
  const reached = new Set(nodes.slice(0, 1));
  for (const node of reached) {
    if (node.kind === 'shuffle' || stopAt(node.id)) continue;
    for (const id of node.parents) if (byId.has(id)) reached.add(byId.get(id) as NodeInfo);
  }
  return [...reached];
}
