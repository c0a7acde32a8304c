import { stageNodes } from '../../plan/graph';
import type { NodeDefinition, NodeId, PlanNode } from '../../plan/nodes';
import type { Storage } from '../../plan/storage';
import type { TaskGoal } from '../../task/task';
import type { Job } from '../engine';
import type { Header } from './frames';
import { layOut, type Piece, stabilityOf } from './piece';
import type { OpenedFormat, PieceRole } from './protocol';

type Send = (header: Header, parts?: readonly Uint8Array[]) => void;

/**
 * Cuts the plan into pieces, at shuffles and at persisted nodes, and has the JVM keep one RDD for
 * each. When a persist or a checkpoint moves a cut, the pieces around it are wired anew.
 */
export class Pieces {
  private readonly definitions = new Map<NodeId, NodeDefinition>();
  private readonly storage = new Map<NodeId, Storage>();
  private readonly names = new Map<NodeId, string>();
  private readonly byId = new Map<number, Piece>();
  private readonly kept = { shuffle: new Map<NodeId, Piece>(), cache: new Map<NodeId, Piece>() };
  /** A node's blocks at its last storage level, which fill those at the new one. */
  private readonly superseded = new Map<NodeId, Piece>();
  private readonly stale = new Set<Piece>();
  private readonly running = new Set<Piece>();
  private ids = 0;

  constructor(private readonly send: Send) {}

  readonly node = (id: NodeId): PlanNode => (this.definitions.get(id) as NodeDefinition).node;

  get(id: number | undefined): Piece | undefined {
    return this.byId.get(id as number);
  }

  nextId(): number {
    return this.ids++;
  }

  define(definition: NodeDefinition): void {
    const { id } = definition.node;
    if (this.definitions.has(id)) {
      this.drop(id, this.kept.shuffle, this.superseded);
      this.markStale(id);
    }
    this.definitions.set(id, definition);
  }

  persist(node: NodeId, storage: Storage | undefined): void {
    const earlier = this.kept.cache.get(node);
    if (storage) this.storage.set(node, storage);
    else this.storage.delete(node);
    if (storage && earlier && !this.superseded.has(node)) {
      this.superseded.set(node, earlier);
      this.kept.cache.delete(node);
    } else this.drop(node, this.kept.cache, this.superseded);
    this.markStale(node);
  }

  rename(node: NodeId, name: string): void {
    this.names.set(node, name);
    const piece = this.kept.cache.get(node);
    if (piece) this.send({ type: 'setName', id: piece.id, name });
  }

  release(id: NodeId): void {
    const node = this.definitions.get(id)?.node;
    if (node?.kind === 'hadoop') this.send({ type: 'drop', id: node.spec.piece });
    this.drop(id, this.kept.cache, this.kept.shuffle, this.superseded);
    for (const table of [this.definitions, this.storage, this.names]) table.delete(id);
  }

  /** The last piece of a job, with all that it reads. */
  open({ node, action }: Job, partitions: readonly number[]): Piece {
    this.rewireIdle();
    const piece = this.create('result', node, { kind: 'result', node, action }, partitions);
    this.wire(piece);
    this.running.add(piece);
    return piece;
  }

  close(piece: Piece): void {
    this.running.delete(piece);
    this.forget(piece);
  }

  private create(
    role: PieceRole,
    node: NodeId,
    goal: TaskGoal,
    partitions?: readonly number[],
  ): Piece {
    const root = role === 'shuffle' ? this.node(node).parents[0] : node;
    const piece = { id: this.nextId(), role, node, root, goal, partitions };
    const made: Piece = { ...piece, nodes: [], cached: new Map(), shuffles: new Map() };
    this.byId.set(made.id, made);
    return made;
  }

  /** Parents first, and without recursion, since a loop makes a lineage of any depth. */
  private wire(first: Piece): void {
    const pending = [first];
    for (let piece; (piece = pending.at(-1));) {
      if (piece !== first && piece.stability) {
        pending.pop();
        continue;
      }
      this.cut(piece);
      const missing = parentsOf(piece).filter(({ stability }) => !stability);
      pending.push(...missing);
      if (missing.length > 0) continue;
      pending.pop();
      piece.stability = stabilityOf(piece, parentsOf(piece), this.node);
      this.tell(piece);
    }
  }

  private cut(piece: Piece): void {
    const { cached, shuffles } = piece;
    cached.clear();
    shuffles.clear();
    piece.nodes = stageNodes(
      this.node,
      piece.root,
      ({ id }) => this.cacheFor(piece, id) !== undefined,
    );
    for (const { id, kind } of piece.nodes) {
      const cache = this.cacheFor(piece, id);
      if (cache) cached.set(id, cache);
      else if (kind === 'shuffle') shuffles.set(id, this.keep('shuffle', id));
    }
  }

  private cacheFor(reader: Piece, node: NodeId): Piece | undefined {
    if (reader.role !== 'cache' || reader.node !== node) {
      return this.storage.has(node) ? this.keep('cache', node) : undefined;
    }
    const earlier = this.superseded.get(node);
    return earlier === reader ? undefined : earlier;
  }

  private keep(role: 'shuffle' | 'cache', node: NodeId): Piece {
    let piece = this.kept[role].get(node);
    if (!piece) {
      const goal: TaskGoal =
        role === 'shuffle'
          ? { kind: 'shuffle', shuffle: node }
          : { kind: 'result', node, action: { kind: 'collect' } };
      this.kept[role].set(node, (piece = this.create(role, node, goal)));
    }
    return piece;
  }

  private tell(piece: Piece): void {
    const { id, role, stability } = piece;
    const [root, node] = [this.node(piece.root), this.node(piece.node)];
    const parents = new Map([...piece.cached, ...piece.shuffles].map(([at, { id }]) => [at, id]));
    for (const read of piece.nodes) {
      if (read.kind !== 'hadoop' || parents.has(read.id)) continue;
      parents.set(read.id, (read.spec as OpenedFormat).piece);
    }
    const { partitions, parts } = layOut(piece, parents, this.definitions);
    const header = {
      ...{ type: 'define', id, plan: this.nextId(), parents: [...parents], partitions },
      ...{ name: this.names.get(root.id) ?? root.type, callSite: root.callSite },
      indeterminate: stability === 'indeterminate',
      storage: role === 'cache' ? this.storage.get(node.id) : undefined,
      ...(role === 'shuffle' && { reducers: node.numPartitions, shuffleCallSite: node.callSite }),
    };
    this.send(header, parts);
  }

  private markStale(node: NodeId): void {
    for (const piece of this.byId.values()) {
      if (piece.nodes.some(({ id }) => id === node)) this.stale.add(piece);
    }
  }

  /** A piece that a job is using stays as it is for now, which gives the same records. */
  private rewireIdle(): void {
    if (this.stale.size === 0) return;
    const used = new Set(this.running);
    for (const piece of used) for (const parent of parentsOf(piece)) used.add(parent);
    for (const piece of this.stale) {
      if (used.has(piece)) continue;
      this.stale.delete(piece);
      this.wire(piece);
    }
  }

  private drop(node: NodeId, ...tables: Map<NodeId, Piece>[]): void {
    for (const table of tables) {
      const piece = table.get(node);
      table.delete(node);
      if (piece) this.forget(piece);
    }
  }

  private forget(piece: Piece): void {
    this.byId.delete(piece.id);
    this.stale.delete(piece);
    this.send({ type: 'drop', id: piece.id });
  }
}

function parentsOf({ cached, shuffles }: Piece): Piece[] {
  return [...cached.values(), ...shuffles.values()];
}
