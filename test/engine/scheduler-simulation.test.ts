import assert from 'node:assert/strict';
import { expect, test } from 'vitest';
import type { NodeId } from '../../src/plan/nodes';
import { Random } from './support/random';
import { decode, Simulation } from './support/simulation';

const RUNS = Number(process.env.SIMULATION_RUNS ?? 3000);

function growGraph(sim: Simulation, random: Random): void {
  const size = (id: NodeId): number => sim.nodes[id].numPartitions;
  sim.source(1 + random.below(4));
  for (let n = 2 + random.below(8); n > 0; n--) {
    const last = sim.nodes.length - 1;
    const parent = random.chance(0.7) ? last : random.below(last + 1);
    const other = random.below(last + 1);
    const id = random.pick([
      () => sim.source(random.below(4)),
      () => sim.narrow(parent),
      () => sim.shuffle(parent, 1 + random.below(4)),
      () => sim.shuffle(parent, 1 + random.below(4), 'roundRobin'),
      () =>
        sim.define({ kind: 'union', offsets: [0, size(parent)] }, size(parent) + size(other), [
          parent,
          other,
        ]),
      () =>
        sim.define({ kind: 'coalesce', groups: [[...Array(size(parent)).keys()]] }, 1, [parent]),
      () =>
        sim.define({ kind: 'alignedUnion' }, 3, [
          sim.shuffle(parent, 3),
          sim.shuffle(other, 3, 'roundRobin'),
        ]),
    ])();
    if (random.chance(0.3) && sim.nodes[id].parents.length > 0) sim.persist(id);
  }
}

function simulate(seed: number, tally: Map<string, number>): void {
  const random = new Random(seed);
  const slots = 1 + random.below(4);
  const sim = new Simulation(random, slots);
  growGraph(sim, random);
  const jobs = new Map<number, NodeId>();
  const cancelled = new Set<number>();
  let jobsLeft = 1 + random.below(4);
  let faultsLeft = random.below(9);
  const faults = [
    () => sim.killExecutor(random.below(slots)),
    () => sim.evict(random.below(slots)),
    () => sim.disk.delete(random.pick([...sim.disk.keys()])),
    () => sim.disk.delete(random.pick([...sim.disk.keys()])),
    () => random.chance(0.2) && sim.disk.clear(),
    () => sim.feed({ type: 'storageChanged', node: random.below(sim.nodes.length) }),
    () =>
      random.chance(0.3) &&
      [...jobs.keys()].slice(-1).forEach((id) => sim.cancel((cancelled.add(id), id))),
  ];
  for (let steps = 0, busy = false; busy || jobsLeft > 0; steps++) {
    assert(steps < 50_000, 'it does not end');
    if (jobsLeft > 0 && (!busy || random.chance(0.03))) {
      jobsLeft--;
      const node = random.chance(0.7) ? sim.nodes.length - 1 : random.below(sim.nodes.length);
      jobs.set(sim.submit(node), node);
    }
    if (faultsLeft > 0 && random.chance(0.1)) {
      faultsLeft--;
      random.pick(faults)();
    }
    busy = sim.proceed(faultsLeft > 0);
    sim.checkInvariants();
  }

  const counted = new Set<string>();
  const sorted = (numbers: number[]): number[] => numbers.sort((a, b) => a - b);
  for (const [id, node] of jobs) {
    const outcome = sim.outcomes.get(id);
    assert(outcome, 'a job hangs');
    let recordsCounted = 0;
    for (const update of outcome.accumulators) {
      const [partition, records] = decode(update.state);
      const key = update.id === -1 ? `job ${id}/${partition}` : `${update.id}/${partition}`;
      assert(!counted.has(key), 'a partition counted twice');
      counted.add(key);
      if (update.id === -1) recordsCounted += records;
    }
    const code = outcome.ok ? 'ok' : outcome.failure.code;
    tally.set(code, (tally.get(code) ?? 0) + 1);
    if (outcome.ok) {
      assert.deepEqual(sorted(outcome.results.flat().flatMap(decode)), sorted(sim.expected(node)));
      assert.equal(recordsCounted, sim.expected(node).length);
    } else {
      assert(cancelled.has(id) || code === 'TASK_FAILED' || code === 'EXECUTOR_LOST', code);
    }
  }
  for (const { failure } of sim.eventsOf('taskEnded')) {
    if (failure) tally.set(failure.kind, (tally.get(failure.kind) ?? 0) + 1);
  }
  sim.checkNoLeak();
  assert.deepEqual([...sim.disk.keys()], [], 'files leak');
  for (const executor of sim.executors) assert.equal(executor?.memory.size, 0, 'blocks leak');
}

test('random graphs under random faults give the right answer and leak nothing', () => {
  const tally = new Map<string, number>();
  for (let seed = 0; seed < RUNS; seed++) {
    try {
      simulate(seed, tally);
    } catch (error) {
      throw new Error(`Seed ${seed} failed`, { cause: error });
    }
  }
  // The faults did strike, and nearly all jobs survived them.
  for (const kind of ['inputLost', 'executorLost', 'killed', 'error']) {
    expect(tally.get(kind)).toBeGreaterThan(RUNS / 20);
  }
  expect(tally.get('ok')).toBeGreaterThan(2 * RUNS);
  expect((tally.get('TASK_FAILED') ?? 0) + (tally.get('EXECUTOR_LOST') ?? 0)).toBeLessThan(
    RUNS / 100,
  );
});
