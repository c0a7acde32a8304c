import type { JSX } from 'preact';
import { formatDuration } from '../format';
import type { AppView } from '../views/routes';
import type { Paged, StageRow } from '../views/rows';
import type { StageView } from '../views/stage';
import { OptimizerCard } from './optimizer-card';
import {
  Card,
  Facts,
  formatBytes,
  Legend,
  Progress,
  Status,
  TIME_PARTS,
  TimeBar,
  volume,
} from './parts/basics';
import { Failures, Hints, hintTags } from './parts/findings';
import { GraphCard } from './parts/graph';
import { type Column, PagedTable } from './parts/table';
import { TimelineCard } from './parts/timeline';
import { Captured, ProfileCard, Quartiles, Tasks, TRAFFIC } from './stage-cards';

const linkTo = (id: number, attempt: number): string => `#/stages/${id}?attempt=${attempt}`;

function progressOf({ totals, running, numTasks }: StageRow): JSX.Element {
  return (
    <Progress done={totals.succeeded} running={running} failed={totals.failed} of={numTasks} />
  );
}

function durationOf({ duration }: StageRow): string | undefined {
  return duration === undefined ? undefined : formatDuration(duration);
}

export function StageTable(props: { title: string; stages: Paged<StageRow> }): JSX.Element {
  const longest = Math.max(...props.stages.rows.map(({ totals }) => totals.runMs));
  const columns: Column<StageRow>[] = [
    { title: 'Stage', kind: 'number', cell: ({ id }) => String(id) },
    {
      title: 'Ends at',
      kind: 'text',
      cell: ({ id, attempt, name, hints }) => (
        <>
          <a href={linkTo(id, attempt)}>{name}</a>{' '}
          {attempt > 0 && <span class="muted">attempt {attempt}</span>} {hintTags(hints)}
        </>
      ),
    },
    { title: 'Status', cell: ({ status }) => <Status status={status} /> },
    { title: 'Duration', kind: 'number', cell: durationOf },
    {
      title: 'Task time',
      cell: (row) => row.totals.runMs > 0 && <TimeBar time={row.time} of={longest} />,
    },
    { title: 'Tasks', cell: (row) => row.status !== 'SKIPPED' && progressOf(row) },
    ...TRAFFIC.map(({ title, of }): Column<StageRow> => ({
      title,
      kind: 'number',
      cell: ({ totals }) => volume(...of(totals)),
    })),
  ];
  return (
    <Card title={props.title} aside={<Legend items={TIME_PARTS} />}>
      <PagedTable
        page={props.stages}
        columns={columns}
        keyOf={({ id, attempt }) => linkTo(id, attempt)}
        empty="No stage has run yet."
      />
    </Card>
  );
}

export function StagesPage({ view }: { view: Paged<StageRow> }): JSX.Element {
  return (
    <>
      <h1>Stages</h1>
      <StageTable title="All stages" stages={view} />
    </>
  );
}

export function StagePage({ app, view }: { app: AppView; view: StageView }): JSX.Element {
  const { stage, attempts, jobIds } = view;
  const { totals } = stage;
  return (
    <>
      <div class="title">
        <h1>
          <span class="muted">Stage {stage.id}</span> {stage.name}
        </h1>
        <Status status={stage.status} />
      </div>
      <Facts
        items={{
          Job: jobIds.length > 0 && jobIds.map((id) => <a href={`#/jobs/${id}`}>{id}</a>),
          Attempt:
            attempts.length > 1 &&
            attempts.map((at) =>
              at === stage.attempt ? <span>{at}</span> : <a href={linkTo(stage.id, at)}>{at}</a>,
            ),
          Duration: durationOf(stage),
          Tasks: progressOf(stage),
          'Task time': totals.runMs > 0 && (
            <span class="with-meter">
              <TimeBar time={stage.time} />
              {formatDuration(totals.runMs)}
            </span>
          ),
          ...Object.fromEntries(TRAFFIC.map(({ title, of }) => [title, volume(...of(totals))])),
          Result: totals.resultBytes > 0 && formatBytes(totals.resultBytes),
        }}
      />
      <Failures failures={view.failures} reason={stage.failure} />
      <Hints hints={view.hints} />
      <TimelineCard timeline={view.timeline} />
      <OptimizerCard loops={view.loops} />
      <ProfileCard view={view} canProfile={app.canProfile} />
      <div class="columns">
        <div>
          <Quartiles quartiles={view.quartiles} />
          <Captured captured={view.captured} />
        </div>
        <GraphCard graph={view.graph} />
      </div>
      <Tasks view={view} />
    </>
  );
}
