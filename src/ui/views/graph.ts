import type { NodeInfo } from '../../engine/events';
import { nodesUpTo } from '../status/rdds';
import type { StageRecord, StageStatus } from '../status/records';
import type { StatusStore } from '../status/store';

/** Beyond these a drawing says nothing, and takes long to lay out. */
const MAX_STAGES = 40;
const MAX_NODES = 30;

export interface GraphNode {
  readonly id: number;
  readonly callSite: string;
  readonly name?: string;
  readonly parents: readonly number[];
  readonly shuffle: boolean;
  readonly cached: boolean;
}

export interface GraphStage {
  readonly id: number;
  readonly status: StageStatus;
  readonly nodes: readonly GraphNode[];
  readonly omittedNodes: number;
  /** The stages whose shuffles it reads. */
  readonly parents: number[];
}

export interface Graph {
  readonly stages: readonly GraphStage[];
  readonly omittedStages: number;
}

/** `attempts` come newest first. What lies behind an RDD that was read from the cache is left out. */
export function graphOf(attempts: readonly StageRecord[], { rdds }: StatusStore): Graph {
  const latest = attempts.filter((stage, at) => stage.info.id !== attempts[at - 1]?.info.id);
  const drawn = latest.slice(0, MAX_STAGES).reverse();
  const stages = drawn.map(({ info, status, cached, startTime }): GraphStage => {
    const isCached = (id: number): boolean =>
      startTime === undefined ? rdds.persisted.has(id) : Boolean(cached?.has(id));
    const used = nodesUpTo(info, (id) => cached?.get(id) === true);
    const describe = ({ id, callSite, kind, parents }: NodeInfo): GraphNode => {
      const shuffle = kind === 'shuffle';
      const name = rdds.names.get(id);
      return { id, callSite, name, shuffle, parents: shuffle ? [] : parents, cached: isCached(id) };
    };
    return {
      id: info.id,
      status,
      nodes: used.slice(0, MAX_NODES).map(describe),
      omittedNodes: Math.max(0, used.length - MAX_NODES),
      parents: drawn
        .filter((parent) => info.parents.includes(parent.info.id))
        .filter((parent) => used.some(({ id }) => id === parent.info.shuffle))
        .map((parent) => parent.info.id),
    };
  });
  // A stage that the cache made needless still belongs before the first one that would have read it.
  for (const { id } of stages) {
    if (stages.some(({ parents }) => parents.includes(id))) continue;
    stages[drawn.findIndex(({ info }) => info.parents.includes(id))]?.parents.push(id);
  }
  return { stages, omittedStages: latest.length - drawn.length };
}
