// Changes to the plan: nodes that are added, replaced by a checkpoint, or released.
import type { NodeId, PlanNode } from '../../../plan/nodes';
import { advance, halt, releaseWaiters } from './stages';
import type { State } from './state';

export function defineNodes(state: State, nodes: readonly PlanNode[]): void {
  const replaced = nodes.map((node) => node.id).filter((id) => state.nodes.has(id));
  for (const node of nodes) state.nodes.set(node.id, node);
  if (replaced.length === 0) return;
  state.cuts.clear();
  for (const id of replaced) {
    const writer = state.mapStages.get(id);
    if (writer) {
      releaseWaiters(writer);
      halt(state, writer, 'A checkpoint has replaced its output');
      state.mapStages.delete(id);
    }
    dropShuffle(state, id);
  }
  state.out.push({ type: 'forgetNodes', nodes: replaced });
  advance(state, state.stages());
}

/** Frees the released nodes that no job uses. */
export function freeReleased(state: State): void {
  if (state.released.size === 0) return;
  const free = new Set(state.released);
  for (const job of state.jobs.values()) {
    for (const stage of job.stages) for (const node of stage.info.nodes) free.delete(node.id);
  }
  if (free.size === 0) return;
  for (const id of free) {
    state.released.delete(id);
    state.nodes.delete(id);
    state.cuts.delete(id);
    state.cache.unpersist(id);
    dropShuffle(state, id);
  }
  const nodes = [...free];
  state.out.push({ type: 'forgetNodes', nodes });
  state.out.emit({ type: 'nodesReleased', nodes });
}

function dropShuffle(state: State, id: NodeId): void {
  state.shuffles.get(id)?.clear();
  state.shuffles.delete(id);
}
