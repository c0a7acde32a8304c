import { log } from '../base/log';
import type { EngineEvent } from './events';

/** Writes the events that matter to someone who reads stderr. */
export function logEvent(event: EngineEvent): void {
  switch (event.type) {
    case 'jobStarted':
      return log('INFO', `Job ${event.job.id} started: ${event.job.callSite}`);
    case 'jobEnded':
      return log('INFO', `Job ${event.jobId} ${event.failure ? 'failed' : 'finished'}`);
    case 'stageStarted':
      return log(
        'INFO',
        `Stage ${event.stage.id} (${event.stage.name}) started ${event.numTasks} tasks`,
      );
    case 'executorRemoved':
      return log('INFO', `Executor ${event.executorId} is gone. ${event.reason}`);
    case 'taskEnded': {
      const { task, failure } = event;
      if (!failure) return;
      // A task's own error reaches the user with the job's; a fault that is mended would go unseen.
      const level =
        failure.kind === 'executorLost' || failure.kind === 'inputLost' ? 'WARN' : 'INFO';
      const name = `${task.partition}.${task.attemptNumber}`;
      return log(level, `Lost task ${name} in stage ${task.stageId}. ${failure.message}`);
    }
  }
}
