import assert from 'node:assert/strict';
import type {
  Ending,
  Input,
  Instruction,
  ShuffleLoss,
} from '../../../src/engine/local/scheduler/messages';
import { type BlockReport, shuffleFileName } from '../../../src/engine/local/stored-data';
import { narrowParents } from '../../../src/plan/graph';
import type { NodeId } from '../../../src/plan/nodes';
import type { Task } from '../../../src/task/task';
import type { Random } from './random';
import { SchedulerRig } from './scheduler-rig';

interface Block {
  readonly node: NodeId;
  readonly partition: number;
  readonly origin: number;
  readonly records: number[];
}

class FakeExecutor {
  readonly memory = new Map<string, Block>();
  /** Said, but not yet heard by the scheduler. */
  readonly outbox: Input[] = [];
  computed: Task | undefined;
}

/**
 * Executors and a disk that move real, if tiny, partitions of numbers. A `roundRobin` shuffle deals
 * them out differently on every run, so a scheduler that mixes two runs gives a wrong answer.
 */
export class Simulation extends SchedulerRig {
  readonly disk = new Map<string, number[][]>();
  executors: (FakeExecutor | undefined)[] = [];
  private nextFile = 0;

  constructor(
    private readonly random: Random,
    slots: number,
  ) {
    super({ slots, maxFailures: 3 });
    this.executors = Array.from({ length: slots }, () => new FakeExecutor());
  }

  override feed(input: Input): Instruction[] {
    const instructions = super.feed(input);
    for (const instruction of instructions) {
      if (instruction.type === 'deleteFile') this.disk.delete(instruction.name);
      if (instruction.type === 'setStorage' && !instruction.storage) {
        this.executors.forEach((_, slot) =>
          this.drop(slot, (block) => block.node === instruction.node),
        );
      } else if (instruction.type === 'dropBlocks') {
        const { slot, node, only } = instruction;
        const matches = (block: Block): boolean =>
          !only || (block.partition === only.partition && block.origin === only.origin);
        this.drop(slot, (block) => block.node === node && matches(block));
      }
    }
    return instructions;
  }

  /** All records of a node, worked out from the plan alone. */
  expected(id: NodeId): number[] {
    const { parents, numPartitions } = this.nodes[id];
    if (parents.length > 0) return parents.flatMap((parent) => this.expected(parent));
    return Array.from({ length: numPartitions }, (_, partition) => leaf(id, partition)).flat();
  }

  /** Lets one thing happen. False if nothing can. */
  proceed(mayFail: boolean): boolean {
    const moves: (() => void)[] = this.wakeAt === undefined ? [] : [() => this.wake()];
    this.executors.forEach((executor, slot) => {
      const task = this.running[slot];
      if (!executor) moves.push(() => this.replace(slot));
      else if (executor.outbox.length > 0)
        moves.push(() => this.feed(executor.outbox.shift() as Input));
      else if (task && executor.computed !== task) moves.push(() => this.run(slot, task, mayFail));
    });
    if (moves.length > 0) this.random.pick(moves)();
    return moves.length > 0;
  }

  killExecutor(slot: number): void {
    // What it had said is still in the pipe.
    const said = this.executors[slot]?.outbox;
    if (!said) return;
    this.executors[slot] = undefined;
    for (const input of said) this.feed(input);
    this.feed({ type: 'executorLost', slot, loss: { outOfMemory: false, reason: 'was killed' } });
  }

  evict(slot: number): void {
    const victim = this.random.pick([...(this.executors[slot]?.memory.values() ?? [])]);
    this.drop(slot, (block) => block === victim, this.random.chance(0.5));
  }

  private replace(slot: number): void {
    this.executors[slot] = new FakeExecutor();
    this.startExecutor(slot);
  }

  private run(slot: number, task: Task, mayFail: boolean): void {
    const executor = this.executors[slot] as FakeExecutor;
    executor.computed = task;
    let ending: Ending;
    try {
      ending = this.attempt(slot, task);
      if (mayFail && this.random.chance(0.03))
        ending = { kind: 'failed', error: { name: 'Error', message: 'no' } };
    } catch (loss) {
      if (loss instanceof Error) throw loss;
      ending = loss as ShuffleLoss;
    }
    executor.outbox.push({ type: 'attemptEnded', slot, ending });
  }

  private attempt(slot: number, task: Task): Ending {
    const { goal, partition, attemptId } = task;
    const root = goal.kind === 'result' ? goal.node : this.nodes[goal.shuffle].parents[0];
    const records = this.compute(slot, attemptId, root, partition);
    const id = goal.kind === 'result' ? -1 : goal.shuffle;
    const updates = {
      accumulators: [{ id, state: encode([partition, records.length]) }],
      notices: [],
    };
    if (goal.kind === 'result') {
      this.executors[slot]?.outbox.push({
        type: 'resultReceived',
        slot,
        batches: [encode(records)],
      });
      return { kind: 'succeeded', ...updates };
    }
    const node = this.nodes[goal.shuffle];
    const byChance = node.kind === 'shuffle' && node.partitioning.kind === 'roundRobin';
    const buckets = Array.from({ length: node.numPartitions }, (): number[] => []);
    for (const record of records)
      buckets[(byChance ? this.random.below(1000) : record) % buckets.length].push(record);
    this.disk.set(shuffleFileName(node.id, partition, attemptId), buckets);
    const output = { attemptId, digest: JSON.stringify(buckets), index: new Uint32Array(3) };
    return { kind: 'succeeded', output, ...updates };
  }

  private compute(slot: number, origin: number, id: NodeId, partition: number): number[] {
    const cached = this.readCached(slot, id, partition);
    if (cached) return cached;
    const node = this.nodes[id];
    let records = leaf(id, partition);
    if (node.kind === 'shuffle') records = this.readShuffle(id, partition);
    else if (node.parents.length > 0) {
      records = narrowParents(node, partition).flatMap((ref) =>
        this.compute(slot, origin, ref.node, ref.partition),
      );
    }
    if (this.state.cache.storage.has(id)) {
      const block = { node: id, partition, origin, records };
      this.executors[slot]?.memory.set(`${id}/${partition}`, block);
      this.report(slot, block, { fresh: true, memoryBytes: 1 }, this.random.chance(0.2));
    }
    return records;
  }

  private readCached(slot: number, node: NodeId, partition: number): number[] | undefined {
    const local = this.executors[slot]?.memory.get(`${node}/${partition}`);
    const name = this.state.cache.get(node, partition)?.file?.name;
    if (local || !name) return local?.records;
    if (!this.disk.has(name))
      this.executors[slot]?.outbox.push({ type: 'blockFileDamaged', node, partition, name });
    return this.disk.get(name)?.[0];
  }

  private readShuffle(shuffle: NodeId, partition: number): number[] {
    const known = this.state.shuffles.get(shuffle);
    const outputs = [...(known?.outputs ?? [])]
      .sort(([a], [b]) => a - b)
      .map(([map, { attemptId }]) => ({ map, attemptId }));
    const files = outputs.map(({ map, attemptId }) =>
      this.disk.get(shuffleFileName(shuffle, map, attemptId)),
    );
    if (known?.complete && files.every(Boolean))
      return files.flatMap((file) => file?.[partition] ?? []);
    throw {
      kind: 'shuffleLost',
      shuffle,
      outputs: outputs.filter((_, i) => !files[i]),
      message: 'lost',
    };
  }

  private drop(slot: number, matches: (block: Block) => boolean, toDisk = false): void {
    const memory = this.executors[slot]?.memory ?? new Map<string, Block>();
    for (const [key, block] of memory) {
      if (!matches(block)) continue;
      memory.delete(key);
      this.report(slot, block, { fresh: false, memoryBytes: 0 }, toDisk);
    }
  }

  private report(
    slot: number,
    block: Block,
    change: Pick<BlockReport, 'fresh' | 'memoryBytes'>,
    toDisk: boolean,
  ): void {
    const file = toDisk ? { name: `block-${this.nextFile++}`, bytes: 1, checksum: 0 } : undefined;
    if (file) this.disk.set(file.name, [block.records]);
    const executor = this.executors[slot];
    assert(executor);
    executor.outbox.push({ type: 'blockReported', slot, report: { ...block, ...change, file } });
  }
}

function leaf(id: NodeId, partition: number): number[] {
  return [0, 1, 2].map((i) => id * 100 + partition * 3 + i);
}

function encode(numbers: number[]): Uint8Array {
  return new Uint8Array(Int32Array.from(numbers).buffer);
}

export function decode(bytes: Uint8Array): number[] {
  return [...new Int32Array(bytes.buffer)];
}
