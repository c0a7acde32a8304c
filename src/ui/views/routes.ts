// What the pages ask for: one reply a page, summarised and paged here. It is no public API.
import type { Hint } from '../analysis/hints';
import { allExecutors } from '../rest/executors';
import { allStages, requestedJob, requestedStage } from '../rest/lookup';
import { rddData, type RddData, storedRdds } from '../rest/storage';
import { HttpError } from '../server/http-error';
import type { Request, Routes } from '../server/routes';
import { stagesOf } from '../status/records';
import { type Graph, graphOf } from './graph';
import {
  type Failure,
  failuresOf,
  jobRow,
  type JobRow,
  paged,
  type Paged,
  stageRow,
  type StageRow,
  topHints,
} from './rows';
import { stageView } from './stage';
import { type Timeline, timelineOf } from './timeline';

export interface AppView {
  readonly id: string;
  readonly name: string;
  readonly master: string;
  readonly version?: string;
  readonly state: 'live' | 'finished' | 'cutOff';
  readonly duration: number;
  readonly canCancel: boolean;
  readonly canProfile: boolean;
}

export interface JobsView {
  readonly jobs: Paged<JobRow>;
  readonly started: number;
  readonly running: number;
  readonly failed: number;
  readonly hints: readonly Hint[];
  readonly timeline: Timeline;
}

export interface JobView {
  readonly job: JobRow;
  readonly stages: Paged<StageRow>;
  readonly hints: readonly Hint[];
  readonly failures: readonly Failure[];
  readonly timeline: Timeline;
  readonly graph: Graph;
}

export type StorageRow = RddData & { readonly callSite?: string };

/** Every page comes with the facts of its header. */
function page(viewOf: (request: Request) => unknown): (request: Request) => unknown {
  return (request) => {
    const { store, controls } = request;
    const { application, ended } = store;
    const app: AppView = {
      ...application,
      version: store.environment?.version,
      state: !ended ? 'live' : ended.cutOff ? 'cutOff' : 'finished',
      duration: store.now - application.startTime,
      canCancel: Boolean(controls.cancel),
      canProfile: Boolean(controls.profile),
    };
    return { app, view: viewOf(request) };
  };
}

function jobsView(request: Request): JobsView {
  const { store } = request;
  const newestFirst = [...store.jobs.values()].reverse();
  const jobs = [...store.activeJobs, ...newestFirst.filter((job) => !store.activeJobs.has(job))];
  const stages = [...store.stages.values()].flat();
  return {
    jobs: paged(jobs, request, (job) => jobRow(job, store.now)),
    started: store.jobsStarted,
    running: store.activeJobs.size,
    failed: jobs.filter(({ failure }) => failure && failure.code !== 'JOB_CANCELLED').length,
    hints: topHints(stages),
    timeline: timelineOf(stages, store.now),
  };
}

function jobView(request: Request): JobView {
  const { store } = request;
  const job = requestedJob(request);
  const stages = stagesOf(job);
  return {
    job: jobRow(job, store.now),
    stages: paged(stages, request, (stage) => stageRow(stage, store.now)),
    hints: topHints(job.attempts),
    failures: failuresOf(job.attempts),
    timeline: timelineOf(job.attempts, store.now),
    graph: graphOf(stages, store),
  };
}

export const pageRoutes: Routes = {
  'GET /ui/jobs': page(jobsView),
  'GET /ui/jobs/:job': page(jobView),
  'GET /ui/stages': page((request) =>
    paged(allStages(request.store), request, (stage) => stageRow(stage, request.store.now)),
  ),
  'GET /ui/stages/:stage': page(stageView),
  'GET /ui/storage': page(({ store }): StorageRow[] =>
    storedRdds(store).map((rdd) => ({ ...rddData(rdd, store), callSite: rdd.node?.callSite })),
  ),
  'GET /ui/executors': page(({ store }) => allExecutors(store)),
  'GET /ui/environment': page(({ store }) => store.environment ?? null),

  'POST /ui/jobs/:job/cancel': (request) => {
    const { info, status } = requestedJob(request);
    const { cancel } = request.controls;
    if (!cancel) throw new HttpError(403, 'This UI cannot cancel jobs.');
    if (status !== 'RUNNING') throw new HttpError(409, `Job ${info.id} has already ended.`);
    cancel(info.id);
    return {};
  },
  'POST /ui/stages/:stage/profile': (request) => {
    const { info, status } = requestedStage(request);
    const seconds = request.integer('seconds', 3, 1, 60);
    const { profile } = request.controls;
    if (profile && status === 'ACTIVE') return profile(info.id, seconds * 1000);
    throw new HttpError(409, 'A stage can be profiled only while it runs.');
  },
};
