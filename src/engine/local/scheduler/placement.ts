import { walkPartitions } from '../../../plan/graph';
import type { NodeId } from '../../../plan/nodes';
import type { State } from './state';
import type { Placement } from './task-queue';

/**
 * A task goes to the largest block that it reads from memory. One that will store a block goes to
 * that partition's own slot, so that blocks spread evenly and RDDs partitioned alike stay together.
 */
export function placementOf(state: State, root: NodeId, partition: number): Placement | undefined {
  let placement: Placement | undefined;
  let largest = 0;
  walkPartitions(state.node, { node: root, partition }, (node, index) => {
    const block = state.cache.get(node.id, index);
    if (block && block.memoryBytes > largest) {
      largest = block.memoryBytes;
      placement = { slot: block.slot, cached: true };
    } else if (!block && state.cache.storage.get(node.id)?.useMemory) {
      placement ??= { slot: index % state.options.slots, cached: false };
    }
    return !block;
  });
  return placement;
}
