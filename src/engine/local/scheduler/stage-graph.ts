// Cuts a job into stages. Nothing here recurses: a lineage may be thousands of stages deep.
import { stageNodes } from '../../../plan/graph';
import type { NodeId } from '../../../plan/nodes';
import { describeNode } from '../../describe-node';
import type { StageInfo } from '../../events';
import { Shuffle } from './shuffle';
import { type ActiveJob, type Cut, Stage, type State } from './state';

/** Gives the job all the stages behind it. As in Spark, parents are numbered before children. */
export function buildStages(state: State, active: ActiveJob): void {
  const { node, action, partitions, callSite } = active.job;
  const cut = cutAt(state, node);
  const pending = [...cut.shuffles].reverse();
  const isAdded = (shuffle: NodeId): boolean =>
    active.stages.has(state.mapStages.get(shuffle) as Stage);
  while (pending.length > 0) {
    const shuffle = pending[pending.length - 1];
    const parents = mapSide(state, shuffle).shuffles.filter((parent) => !isAdded(parent));
    if (parents.length > 0) {
      for (const parent of parents.reverse()) pending.push(parent);
      continue;
    }
    pending.pop();
    if (!isAdded(shuffle))
      active.stages.add(state.mapStages.get(shuffle) ?? mapStage(state, shuffle));
  }
  const info = describe(state, cut, callSite, new Set(partitions).size);
  active.last = new Stage(info, { kind: 'result', node, action }, active);
  active.stages.add(active.last);
  for (const stage of active.stages) stage.users++;
}

/** The map stages that must complete first. Those behind a fully cached node need not. */
export function missingParents(state: State, stage: Stage): Set<Stage> {
  const missing = new Set<Stage>();
  if (stage.info.parents.length === 0) return missing;
  const { cache, mapStages } = state;
  const read = stageNodes(state.node, stage.root, (node) => cache.isFullyCached(node))
    .filter((node) => node.kind === 'shuffle' && !cache.isFullyCached(node))
    .map((node) => node.id);
  for (const shuffle of [...read, ...stage.required]) {
    const parent = mapStages.get(shuffle);
    if (parent && !parent.isComplete) missing.add(parent);
  }
  return missing;
}

function mapStage(state: State, id: NodeId): Stage {
  const cut = mapSide(state, id);
  const { callSite, numPartitions } = cut.nodes[0];
  const shuffle = state.shuffles.get(id) ?? new Shuffle(id, numPartitions, state.out);
  const info = describe(state, cut, callSite, numPartitions, id);
  const stage = new Stage(info, { kind: 'shuffle', shuffle: id }, shuffle);
  state.shuffles.set(id, shuffle);
  state.mapStages.set(id, stage);
  return stage;
}

function describe(
  state: State,
  cut: Cut,
  name: string,
  numTasks: number,
  shuffle?: NodeId,
): StageInfo {
  const parents = cut.shuffles.map((id) => (state.mapStages.get(id) as Stage).info.id);
  return { id: state.nextStageId++, name, numTasks, parents, shuffle, nodes: cut.nodes };
}

function mapSide(state: State, shuffle: NodeId): Cut {
  let cut = state.cuts.get(shuffle);
  if (!cut) state.cuts.set(shuffle, (cut = cutAt(state, state.node(shuffle).parents[0])));
  return cut;
}

function cutAt(state: State, root: NodeId): Cut {
  const nodes = stageNodes(state.node, root).map(describeNode);
  return {
    nodes,
    shuffles: nodes.filter((node) => node.kind === 'shuffle').map((node) => node.id),
  };
}
