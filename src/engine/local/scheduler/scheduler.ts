import { endAttempt, loseExecutor, receiveResult } from './attempts';
import { dispatch } from './dispatch';
import { deliverOutcomes, endJob, submitJob } from './jobs';
import { defineNodes, freeReleased } from './lineage';
import type { Input, Instruction } from './messages';
import type { State } from './state';

/**
 * The scheduler: one input in, instructions out. It reads no clock and does no I/O, so tests can
 * put it through any order of events.
 */
export function step(state: State, input: Input, now: number): Instruction[] {
  state.out.now = now;
  apply(state, input);
  dispatch(state);
  if (deliverOutcomes(state) || input.type === 'nodesReleased') freeReleased(state);
  return state.out.take();
}

function apply(state: State, input: Input): void {
  switch (input.type) {
    case 'nodesDefined':
      return defineNodes(state, input.nodes);
    case 'storageChanged':
      if (input.storage) return state.cache.persist(input.node, input.storage);
      return state.cache.unpersist(input.node);
    case 'nodesReleased':
      return input.nodes.forEach((id) => state.released.add(id));
    case 'jobSubmitted':
      return submitJob(state, input.job);
    case 'jobAborted': {
      const job = state.jobs.get(input.jobId);
      return job && endJob(state, job, input.failure);
    }
    case 'executorStarted':
      state.executors[input.slot] = { slot: input.slot, id: input.executorId };
      return;
    case 'executorLost':
      return loseExecutor(state, input.slot, input.loss);
    case 'resultReceived':
      return receiveResult(state, input.slot, input.batches);
    case 'attemptEnded':
      return endAttempt(state, input.slot, input.ending, input.measurements);
    case 'blockReported': {
      const executor = state.executors[input.slot];
      const mayAdd = !executor?.attempt?.stale;
      return executor && state.cache.report(input.slot, executor.id, input.report, mayAdd);
    }
    case 'blockFileDamaged':
      return state.cache.loseFile(input.node, input.partition, input.name);
    case 'timePassed':
      state.wakeAt = undefined;
  }
}
