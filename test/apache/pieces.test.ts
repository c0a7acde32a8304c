import { expect, it } from 'vitest';
import { Pieces } from '../../src/engine/apache/pieces';
import type { NodeBody, PartitionInput, PlanNode } from '../../src/plan/nodes';

interface Defined {
  id: number;
  callSite: string;
  parents: [node: number, piece: number][];
  partitions: [number, string[], [number, number][]][];
  indeterminate: boolean;
  reducers?: number;
  parts: Uint8Array[];
}

const STORAGE = {
  useDisk: false,
  useMemory: true,
  useOffHeap: false,
  deserialized: true,
  replication: 1,
};
const identity: NodeBody = { kind: 'narrow', step: { op: 'identity' } };
const range: NodeBody = { kind: 'range', start: 0, step: 1, count: 9 };
const unordered = { kind: 'source', source: { format: 'database' } } as NodeBody;
const hash: NodeBody = { kind: 'shuffle', partitioning: { kind: 'hash' } };
const deal: NodeBody = { kind: 'shuffle', partitioning: { kind: 'roundRobin' } };

/** A chain of nodes with two partitions each, numbered from 0, and what the JVM is told of it. */
function chain(bodies: NodeBody[], inputs?: PartitionInput[]) {
  let sent: Defined[] = [];
  const pieces = new Pieces((header, parts) => {
    if (header.type === 'define') sent.push({ ...header, parts } as unknown as Defined);
  });
  const define = (body: NodeBody, id: number, parents = id > 0 ? [id - 1] : []) => {
    const node: PlanNode = {
      ...body,
      id,
      type: 'RDD',
      callSite: `node ${id}`,
      parents,
      numPartitions: 2,
    };
    pieces.define({ node, inputs: id === 0 ? inputs : undefined });
  };
  bodies.forEach((body, id) => define(body, id));
  const open = (partitions = [0, 1]) => {
    sent = [];
    const job = { id: 0, node: bodies.length - 1, partitions, callSite: '' };
    return { piece: pieces.open({ ...job, action: { kind: 'count' } }, partitions), sent };
  };
  const run = (partitions?: number[]) => {
    const { piece, sent } = open(partitions);
    pieces.close(piece);
    return sent;
  };
  return { pieces, define, open, run };
}

const sites = (sent: Defined[]) => sent.map(({ callSite }) => callSite);

it('cuts at shuffles and persisted nodes, parents first, and defines those once', () => {
  const { pieces, run } = chain([range, identity, identity, hash, identity]);
  pieces.persist(1, STORAGE);
  expect(sites(run())).toEqual(['node 1', 'node 2', 'node 4']);
  expect(sites(run())).toEqual(['node 4']);
});

it('sends a task only its own input, and the hosts that it prefers', () => {
  const inputs = [10, 10_000].map((size) => ({
    batches: [new Uint8Array(size)],
    preferredHosts: [`host-${size}`],
  }));
  const [{ partitions, parts }] = chain([{ kind: 'collection' }, identity], inputs).run([0]);
  expect(partitions).toEqual([[0, ['host-10'], []]]);
  expect(Buffer.concat(parts).length).toBeLessThan(1000);
});

it('wires a shuffle anew when a node behind it is persisted, but not while a job uses it', () => {
  const { pieces, open, run } = chain([range, identity, hash]);
  const { piece, sent } = open();
  pieces.persist(0, STORAGE);
  expect(sites(run())).toEqual(['node 2']);
  pieces.close(piece);
  const [cache, shuffle] = run();
  expect(shuffle).toMatchObject({ id: sent[0].id, parents: [[0, cache.id]] });
});

it("cuts a persisted node's lineage at a checkpoint, and keeps its blocks", () => {
  const { pieces, define, run } = chain([range, hash, identity]);
  pieces.persist(2, STORAGE);
  const [, before] = run();
  define({ kind: 'truncated' }, 2, []);
  expect(run()[0]).toMatchObject({ id: before.id, parents: [] });
});

it('calls a stage indeterminate only where a rerun may differ', () => {
  const marks = (bodies: NodeBody[]) =>
    chain(bodies)
      .run()
      .map((piece) => piece.indeterminate);
  expect(marks([range, hash, deal])).toEqual([false, false, false]);
  expect(marks([unordered, hash])).toEqual([false, false]);
  expect(marks([unordered, hash, deal])).toEqual([false, true, true]);
  expect(marks([unordered, { kind: 'narrow', step: { op: 'zipWithUniqueId' } }, hash])[0]).toBe(
    true,
  );
});

it('plans a lineage of any depth', () => {
  expect(chain([range, ...Array<NodeBody>(5000).fill(hash)]).run()).toHaveLength(5001);
});
