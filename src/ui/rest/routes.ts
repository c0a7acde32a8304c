// Spark's monitoring API. A field that only a JVM could measure is left out, never made up.
import { version } from '../../base/package-files';
import { found, HttpError } from '../server/http-error';
import { dispatch, type Request, type Routes } from '../server/routes';
import type { StatusStore } from '../status/store';
import { applicationData, environmentData } from './application';
import { allExecutors } from './executors';
import { JOB_STATUSES, jobData } from './jobs';
import { allStages, requestedAttempts, requestedJob, requestedStage } from './lookup';
import { STAGE_STATUSES, stageDescriber } from './stages';
import { rddDetails, storedRdds } from './storage';
import { requestedQuantiles, taskList, taskSummary } from './tasks';

const applicationRoutes: Routes = {
  'GET ': ({ store }) => applicationData(store),
  'GET /jobs': (request) => {
    const isWanted = request.statusFilter(JOB_STATUSES);
    const jobs = [...request.store.jobs.values()].filter(({ status }) => isWanted(status));
    return jobs.map(jobData).reverse();
  },
  'GET /jobs/:job': (request) => jobData(requestedJob(request)),
  'GET /stages': (request) => {
    const isWanted = request.statusFilter(STAGE_STATUSES);
    const stages = allStages(request.store).filter(({ status }) => isWanted(status));
    return stages.map(stageDescriber(request, false));
  },
  'GET /stages/:stage': (request) => requestedAttempts(request).map(stageDescriber(request, true)),
  'GET /stages/:stage/:attempt': (request) =>
    stageDescriber(request, true)(requestedStage(request)),
  'GET /stages/:stage/:attempt/taskList': (request) => taskList(requestedStage(request), request),
  'GET /stages/:stage/:attempt/taskSummary': (request) =>
    taskSummary(requestedStage(request), requestedQuantiles(request)),
  'GET /executors': ({ store }) => allExecutors(store).filter(({ isActive }) => isActive),
  'GET /allexecutors': ({ store }) => allExecutors(store),
  'GET /storage/rdd': ({ store }) => storedRdds(store).map((rdd) => rddDetails(rdd, store)),
  'GET /storage/rdd/:rdd': (request) => {
    const id = request.integer('rdd');
    const rdd = storedRdds(request.store).find((stored) => stored.id === id);
    return rddDetails(found(rdd, `stored RDD ${id}`), request.store);
  },
  'GET /environment': ({ store }) => environmentData(store),
};

export const restRoutes: Routes = {
  'GET /api/v1/version': () => ({ spark: version }),
  'GET /api/v1/applications': (request) => {
    const { store } = request;
    const status = store.ended?.cutOff === false ? 'COMPLETED' : 'RUNNING';
    const listed = request.statusFilter(['COMPLETED', 'RUNNING'])(status);
    return listed && request.integer('limit', 1) > 0 ? [applicationData(store)] : [];
  },
  ...Object.fromEntries(
    Object.entries(applicationRoutes).map(([route, handle]) => [
      route.replace(' ', ' /api/v1/applications/:application'),
      (request: Request) => {
        if (request.text('application') === request.store.application.id) return handle(request);
        throw new HttpError(404, 'There is no such application.');
      },
    ]),
  ),
};

/** The reply to a route such as `/jobs/3`, for the status tracker. Undefined stands for 404. */
export function readStatus(store: StatusStore, route: string): unknown {
  const [path, query = ''] = route.split('?');
  try {
    return dispatch(applicationRoutes, { method: 'GET', path, query }, store, {});
  } catch (error) {
    if (error instanceof HttpError && error.status === 404) return undefined;
    throw error;
  }
}
