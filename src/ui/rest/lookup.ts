// Finds the records that a request names.
import { found } from '../server/http-error';
import type { Request } from '../server/routes';
import { type JobRecord, newestFirst, type StageRecord, stagesOf } from '../status/records';
import type { StatusStore } from '../status/store';

function idOf(request: Request, name: string): number {
  return request.integer(name, undefined, -Number.MAX_SAFE_INTEGER);
}

export function requestedJob(request: Request): JobRecord {
  const id = idOf(request, 'job');
  return found(request.store.jobs.get(id), `job ${id}`);
}

export function jobsWith(store: StatusStore, stageId: number): JobRecord[] {
  return [...store.jobs.values()].filter(({ info }) =>
    info.stages.some(({ id }) => id === stageId),
  );
}

/** Every attempt at the stage, the first one first. */
export function requestedAttempts(request: Request): StageRecord[] {
  const { store } = request;
  const id = idOf(request, 'stage');
  const started = store.stages.get(id);
  if (started) return started;
  const job = jobsWith(store, id).at(-1);
  const standIn = job && stagesOf(job).find(({ info }) => info.id === id);
  return [found(standIn && !hasStarted(standIn) ? standIn : undefined, `stage ${id}`)];
}

/** The attempt that is named, or else the last. */
export function requestedStage(request: Request): StageRecord {
  const attempts = requestedAttempts(request);
  if (request.text('attempt') === undefined) return attempts[attempts.length - 1];
  const attempt = idOf(request, 'attempt');
  const stage = attempts.find((candidate) => candidate.attempt === attempt);
  return found(stage, `attempt ${attempt} at stage ${attempts[0].info.id}`);
}

/** The stages that are remembered, with the pending and skipped ones of the same stretch of time. */
export function allStages(store: StatusStore): StageRecord[] {
  const stages = [...store.stages.values()].flat();
  const listed = new Set(store.stages.keys());
  for (const job of store.jobs.values()) {
    const isRemembered = job.attempts.some(({ info }) => store.stages.has(info.id));
    if (job.status !== 'RUNNING' && !isRemembered) continue;
    for (const stage of stagesOf(job)) {
      if (hasStarted(stage) || listed.has(stage.info.id)) continue;
      listed.add(stage.info.id);
      stages.push(stage);
    }
  }
  return stages.sort(newestFirst);
}

export function hasStarted(stage: StageRecord): boolean {
  return stage.startTime !== undefined;
}
