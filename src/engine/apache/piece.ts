import { type NodeLookup, walkPartitions } from '../../plan/graph';
import type { NodeDefinition, NodeId, PlanNode } from '../../plan/nodes';
import type { TaskGoal } from '../../task/task';
import { pack } from './frames';
import type { PiecePlan, PieceRole, TaskInputs } from './protocol';

/** What a second run of a partition gives: the same, the same in another order, or other records. */
type Stability = 'determinate' | 'unordered' | 'indeterminate';

/** A stage, or the part of one between persisted nodes. The JVM has one RDD for it. */
export interface Piece {
  readonly id: number;
  readonly role: PieceRole;
  /** The shuffle that it writes, or else its root. */
  readonly node: NodeId;
  /** The last node that it computes. */
  readonly root: NodeId;
  readonly goal: TaskGoal;
  /** Those that a job asks for. Any other piece has them all. */
  readonly partitions?: readonly number[];
  /** From the root back to its sources, and to the nodes that the two tables below supply. */
  nodes: readonly PlanNode[];
  readonly cached: Map<NodeId, Piece>;
  readonly shuffles: Map<NodeId, Piece>;
  /** Set once the JVM has the piece. */
  stability?: Stability;
}

const POSITIONAL_STEPS = ['sample', 'zipWithIndex', 'zipWithUniqueId', 'keyByPartition'];
const NO_INPUT = new Uint8Array(0);

function hasNoFixedOrder(node: PlanNode): boolean {
  if (node.kind === 'source') return node.source.format === 'database';
  return node.kind === 'custom' || node.kind === 'hadoop';
}

function dependsOnOrder(node: PlanNode): boolean {
  return node.kind === 'narrow' ? POSITIONAL_STEPS.includes(node.step.op) : node.kind === 'zip';
}

/** Reducers read in map order, so only a source can unsettle the order, and a shuffle cannot. */
export function stabilityOf(
  piece: Piece,
  parents: readonly Piece[],
  lookup: NodeLookup,
): Stability {
  const inherited = parents.map(({ stability }) => stability);
  if (inherited.includes('indeterminate')) return 'indeterminate';
  const own = piece.nodes.filter(({ id }) => !piece.cached.has(id));
  if (!inherited.includes('unordered') && !own.some(hasNoFixedOrder)) return 'determinate';
  const end = lookup(piece.node);
  const deals =
    piece.role === 'shuffle' && end.kind === 'shuffle' && end.partitioning.kind === 'roundRobin';
  return deals || own.some(dependsOnOrder) ? 'indeterminate' : 'unordered';
}

/** A partition's number, the hosts that it prefers, and the partitions of parents that it reads. */
type PartitionLayout = [number, string[], [NodeId, number][]];

/** The parts are the piece's plan, and then each partition's own inputs. */
export function layOut(
  piece: Piece,
  parents: ReadonlyMap<NodeId, unknown>,
  definitions: ReadonlyMap<NodeId, NodeDefinition>,
): { partitions: PartitionLayout[]; parts: Uint8Array[] } {
  const lookup: NodeLookup = (id) => (definitions.get(id) as NodeDefinition).node;
  const numbers = piece.partitions ?? [...Array(lookup(piece.root).numPartitions).keys()];
  const parts = [pack(planOf(piece, lookup))];
  const partitions = numbers.map((number): PartitionLayout => {
    const reads: [NodeId, number][] = [];
    const inputs: TaskInputs[number][] = [];
    walkPartitions(lookup, { node: piece.root, partition: number }, ({ id }, partition) => {
      const input = definitions.get(id)?.inputs?.[partition];
      if (parents.has(id)) reads.push([id, partition]);
      else if (input) inputs.push([id, partition, input]);
      return !parents.has(id);
    });
    parts.push(inputs.length > 0 ? pack(inputs) : NO_INPUT);
    const hosts = new Set(inputs.flatMap(([, , input]) => input.preferredHosts ?? []));
    return [number, [...hosts], reads];
  });
  return { partitions, parts };
}

function planOf(piece: Piece, lookup: NodeLookup): PiecePlan {
  const { id, role, goal, cached } = piece;
  // A worker is not told how a cached node is computed, nor sent its closures.
  const nodes = piece.nodes.map((node): PlanNode => {
    const { id, type, callSite, numPartitions } = node;
    if (!cached.has(id)) return node;
    return { id, type, callSite, numPartitions, kind: 'truncated', parents: [] };
  });
  if (role === 'shuffle') nodes.push(lookup(piece.node));
  return { piece: id, role, goal, nodes, cached: [...cached.keys()] };
}
