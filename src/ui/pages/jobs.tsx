import type { JSX } from 'preact';
import { formatCount, formatDuration } from '../format';
import type { AppView, JobsView, JobView } from '../views/routes';
import type { JobRow } from '../views/rows';
import { Card, Facts, PostButton, Progress, Status } from './parts/basics';
import { Failures, Hints, hintTags } from './parts/findings';
import { GraphCard } from './parts/graph';
import { type Column, PagedTable } from './parts/table';
import { TimelineCard } from './parts/timeline';
import { StageTable } from './stages';

const clock = (time: number): string => new Date(time).toLocaleTimeString();

function outcomeOf({ status, failure }: JobRow): string {
  return failure?.code === 'JOB_CANCELLED' ? 'CANCELLED' : status;
}

function stageCount({ stageIds, numCompletedStages, numSkippedStages }: JobRow): JSX.Element {
  return (
    <>
      {numCompletedStages} / {stageIds.length - numSkippedStages}
      {numSkippedStages > 0 && <span class="muted"> · {numSkippedStages} skipped</span>}
    </>
  );
}

function progressOf(job: JobRow): JSX.Element {
  return (
    <Progress
      done={job.numCompletedIndices}
      running={job.numActiveTasks}
      failed={job.numFailedTasks}
      of={job.numTasks - job.numSkippedTasks}
    />
  );
}

function cancelButton(job: JobRow, app: AppView): JSX.Element | undefined {
  if (!app.canCancel || job.status !== 'RUNNING') return undefined;
  return <PostButton route={`/jobs/${job.jobId}/cancel`} label="Cancel" busy="Cancelling…" />;
}

export function JobsPage({ app, view }: { app: AppView; view: JobsView }): JSX.Element {
  const columns: Column<JobRow>[] = [
    { title: 'Job', kind: 'number', cell: (job) => String(job.jobId) },
    {
      title: 'Action',
      kind: 'text',
      cell: (job) => (
        <>
          <a href={`#/jobs/${job.jobId}`}>{job.name}</a> {hintTags(job.hints)}
          {job.description && <div class="muted">{job.description}</div>}
        </>
      ),
    },
    { title: 'Group', kind: 'text', cell: (job) => job.jobGroup },
    { title: 'Status', cell: (job) => <Status status={outcomeOf(job)} /> },
    { title: 'Started', cell: (job) => clock(job.startTime) },
    { title: 'Duration', kind: 'number', cell: (job) => formatDuration(job.duration) },
    { title: 'Stages', cell: stageCount },
    { title: 'Tasks', cell: progressOf },
    { title: '', cell: (job) => cancelButton(job, app) },
  ];
  const forgotten = view.started - view.jobs.total;
  return (
    <>
      <h1>Jobs</h1>
      <Facts
        items={{
          Started: formatCount(view.started),
          Running: formatCount(view.running),
          Failed: formatCount(view.failed),
          'No longer kept': forgotten > 0 && formatCount(forgotten),
        }}
      />
      <Hints hints={view.hints} />
      <TimelineCard timeline={view.timeline} />
      <Card title="All jobs">
        <PagedTable
          page={view.jobs}
          columns={columns}
          keyOf={(job) => job.jobId}
          empty="No job has run yet. An action, such as count(), starts one."
        />
      </Card>
    </>
  );
}

export function JobPage({ app, view }: { app: AppView; view: JobView }): JSX.Element {
  const { job } = view;
  return (
    <>
      <div class="title">
        <h1>
          <span class="muted">Job {job.jobId}</span> {job.name}
        </h1>
        <Status status={outcomeOf(job)} />
        <span class="aside">{cancelButton(job, app)}</span>
      </div>
      <Facts
        items={{
          Duration: formatDuration(job.duration),
          Started: clock(job.startTime),
          Stages: stageCount(job),
          Tasks: progressOf(job),
          Group: job.jobGroup,
          Description: job.description,
        }}
      />
      <Failures failures={view.failures} reason={job.failure?.message} />
      <Hints hints={view.hints} />
      <TimelineCard timeline={view.timeline} />
      <GraphCard graph={view.graph} />
      <StageTable title="Stages" stages={view.stages} />
    </>
  );
}
