import { afterEach, describe, expect, test } from 'vitest';
import type {
  Ending,
  Instruction,
  SchedulerOptions,
} from '../../src/engine/local/scheduler/messages';
import { SchedulerRig } from './support/scheduler-rig';

let rig: SchedulerRig;
const start = (options?: Partial<SchedulerOptions>): void => void (rig = new SchedulerRig(options));
afterEach(() => rig.checkNoLeak());

/** `stage.partition` of what each executor runs. */
const running = (): (string | undefined)[] =>
  rig.running.map((task) => task && `${task.stageId}.${task.partition}`);
const end = (slot: number, ending: Ending): Instruction[] =>
  rig.feed({ type: 'attemptEnded', slot, ending });
const fail = (slot: number): unknown =>
  end(slot, { kind: 'failed', error: { name: 'Error', message: 'boom' } });
const launches = (): number => rig.eventsOf('taskStarted').length;

function succeed(slot: number, digest = 'same'): Instruction[] {
  const { attemptId } = rig.running[slot]!;
  const output = { attemptId, digest, index: new Uint32Array(3) };
  return end(slot, {
    kind: 'succeeded',
    output,
    accumulators: [{ id: attemptId, state: new Uint8Array() }],
    notices: [],
  });
}

function finishAll(): void {
  for (let slot; (slot = rig.running.findIndex(Boolean)) !== -1;) succeed(slot);
}

function store(slot: number, node: number): void {
  const { partition, attemptId: origin } = rig.running[slot]!;
  rig.feed({
    type: 'blockReported',
    slot,
    report: { node, partition, origin, fresh: true, memoryBytes: 10 },
  });
}

function lose(slot: number, outOfMemory = false): void {
  rig.feed({ type: 'executorLost', slot, loss: { outOfMemory, reason: 'was killed by SIGKILL' } });
  rig.startExecutor(slot);
}

function missOutput(slot: number, shuffle: number, map: number): void {
  const { attemptId } = rig.state.shuffles.get(shuffle)!.outputs.get(map)!;
  end(slot, {
    kind: 'shuffleLost',
    shuffle,
    outputs: [{ map, attemptId }],
    message: 'it is missing',
  });
}

describe('stages', () => {
  test('a later job skips the map stage, which still takes an id', () => {
    start();
    const shuffled = rig.shuffle(rig.source(2), 2);
    rig.submit(shuffled);
    expect(running()).toEqual(['0.0', '0.1']);
    finishAll();
    rig.submit(shuffled);
    expect(running()).toEqual(['3.0', '3.1']);
    finishAll();
    expect(rig.eventsOf('jobEnded').map((event) => event.skippedStages)).toEqual([[], [2]]);
  });

  test('concurrent jobs share a map stage, which outlives the cancelling of one', () => {
    start();
    const shuffled = rig.shuffle(rig.source(2), 1);
    const [first, second] = [rig.submit(shuffled), rig.submit(shuffled)];
    rig.cancel(first);
    expect(rig.killed.size).toBe(0);
    finishAll();
    expect(launches()).toBe(3);
    expect([first, second].map((id) => rig.outcomes.get(id)?.ok)).toEqual([false, true]);
  });

  test('thousands of stages and 100,000 partitions take no stack and linear time', () => {
    start();
    let node = rig.source(1);
    for (let i = 0; i < 5000; i++) node = rig.shuffle(node, 1);
    const job = rig.submit(rig.shuffle(node, 100_000));
    finishAll();
    expect(rig.outcomes.get(job)?.ok).toBe(true);
    expect(launches()).toBe(105_001);
  });

  test('a node that is released under a running job stays until the job ends', () => {
    start();
    const source = rig.source(4);
    rig.submit(source);
    rig.feed({ type: 'nodesReleased', nodes: [source] });
    expect(rig.state.nodes.size).toBe(1);
    finishAll();
    expect(rig.state.nodes.size).toBe(0);
  });

  test('a checkpoint of a shuffle frees the jobs that waited for its map stage', () => {
    start();
    const shuffled = rig.shuffle(rig.source(2), 1);
    const job = rig.submit(shuffled);
    rig.feed({
      type: 'nodesDefined',
      nodes: [{ ...rig.nodes[shuffled], kind: 'collection', parents: [] }],
    });
    expect(rig.killed.size).toBe(2);
    finishAll();
    expect(rig.outcomes.get(job)?.ok).toBe(true);
  });
});

describe('cached blocks', () => {
  test('tasks wait for the executor that holds their block, but not for ever', () => {
    start();
    const cached = rig.persist(rig.source(4));
    rig.submit(cached, [0, 2]);
    for (let i = 0; i < 2; i++) {
      store(0, cached);
      succeed(0);
    }
    rig.submit(cached, [0, 2]);
    rig.wake();
    expect(running()).toEqual(['1.0']);
    rig.wake();
    expect([rig.now, running()]).toEqual([3000, ['1.0', '1.2']]);
    finishAll();
  });

  test('a stage behind a fully cached node runs only once a block is lost', () => {
    start({ slots: 1 });
    const cached = rig.persist(rig.shuffle(rig.source(1), 1));
    rig.submit(cached);
    succeed(0);
    store(0, cached);
    succeed(0);
    rig.state.shuffles.get(cached)?.lose(0);
    rig.submit(cached);
    expect(running()).toEqual(['3.0']);
    lose(0);
    end(0, { kind: 'shuffleLost', shuffle: cached, outputs: [], message: 'incomplete' });
    expect(running()).toEqual(['2.0']);
    finishAll();
  });
});

describe('faults', () => {
  test('a failed job is reported only when its other tasks have stopped', () => {
    start();
    const job = rig.submit(rig.source(4));
    fail(0);
    expect([rig.killed.size, rig.outcomes.size]).toEqual([1, 0]);
    succeed(1);
    expect(rig.outcomes.get(job)).toMatchObject({
      accumulators: [],
      failure: { task: { partition: 0, attempts: 1 } },
    });
  });

  test('failures and lost executors are counted apart', () => {
    start({ slots: 1, maxFailures: 2 });
    const job = rig.submit(rig.source(1));
    fail(0);
    for (let i = 0; i < 3; i++) lose(0);
    expect(rig.running[0]?.attemptNumber).toBe(4);
    lose(0);
    expect(rig.outcomes.get(job)).toMatchObject({ failure: { code: 'EXECUTOR_LOST' } });
  });

  test('a task that runs out of memory is tried again only if a cache was in its way', () => {
    start({ slots: 1 });
    const cached = rig.persist(rig.source(1));
    const job = rig.submit(cached);
    store(0, cached);
    lose(0, true);
    expect(rig.outcomes.size).toBe(0);
    lose(0, true);
    expect(rig.outcomes.get(job)).toMatchObject({ failure: { code: 'EXECUTOR_OUT_OF_MEMORY' } });
  });

  test.each([
    ['same', ['1.1'], [0, 1, 2, 5]],
    ['different', ['1.0'], [0, 1, 5, 6]],
  ])('a lost map output alone runs again, and comes out the %s', (digest, next, counted) => {
    start({ slots: 1 });
    const shuffled = rig.shuffle(rig.source(2), 2);
    const job = rig.submit(shuffled);
    for (let i = 0; i < 3; i++) succeed(0);
    missOutput(0, shuffled, 1);
    expect(running()).toEqual(['0.1']);
    succeed(0, digest);
    expect(running()).toEqual(next);
    finishAll();
    expect(rig.outcomes.get(job)?.accumulators.map((update) => update.id)).toEqual(counted);
  });

  test('an output that is lost every time ends the job', () => {
    start({ slots: 1 });
    const shuffled = rig.shuffle(rig.source(1), 1);
    const job = rig.submit(shuffled);
    while (rig.running[0]) {
      succeed(0);
      missOutput(0, shuffled, 0);
    }
    expect(rig.outcomes.get(job)).toMatchObject({ failure: { code: 'SHUFFLE_LOST' } });
  });

  test('results over the limit fail the job while its tasks still run', () => {
    start({ maxResultBytes: 10 });
    const job = rig.submit(rig.source(8));
    for (const slot of [0, 1])
      rig.feed({ type: 'resultReceived', slot, batches: [new Uint8Array(6)] });
    expect(rig.killed.size).toBe(2);
    finishAll();
    expect(rig.outcomes.get(job)).toMatchObject({ failure: { code: 'RESULT_TOO_LARGE' } });
  });
});
