// The parts of a stage's page.
import type { JSX } from 'preact';
import { counted, formatCount, formatDuration } from '../format';
import type { ProfileRow } from '../status/events';
import type { Measured } from '../status/records';
import type { Measure, StageView, TaskRow } from '../views/stage';
import { Card, formatBytes, Meter, PostButton, Status, TimeBar, volume } from './parts/basics';
import { type Column, PagedTable, Table } from './parts/table';
import { linkWith, parameter } from './server';

/** The bytes and records that went each way. */
export const TRAFFIC: readonly {
  title: string;
  sort: Measure;
  of: (measured: Measured) => [bytes?: number, records?: number];
}[] = [
  { title: 'Input', sort: 'input', of: (m) => [m.inputBytes, m.inputRecords] },
  {
    title: 'Shuffle read',
    sort: 'shuffleRead',
    of: (m) => [m.shuffleReadBytes, m.shuffleReadRecords],
  },
  {
    title: 'Shuffle write',
    sort: 'shuffleWrite',
    of: (m) => [m.shuffleWriteBytes, m.shuffleWriteRecords],
  },
  { title: 'Output', sort: 'output', of: (m) => [m.outputBytes, m.outputRecords] },
  { title: 'Spilled', sort: 'spill', of: (m) => [m.spilledBytes] },
];

type Summary = readonly [Measure, string, (value: number) => string];

const SUMMARIES: readonly Summary[] = [
  ['duration', 'Duration', formatDuration],
  ['compute', 'Compute', formatDuration],
  ['shuffle', 'Shuffle', formatDuration],
  ['gc', 'Garbage collection', formatDuration],
  ['records', 'Records read', formatCount],
  ...TRAFFIC.map(({ sort, title }): Summary => [sort, title, formatBytes]),
  ['memory', 'Peak memory', formatBytes],
];

export function Quartiles({ quartiles }: Pick<StageView, 'quartiles'>): JSX.Element {
  const columns: Column<Summary>[] = [
    { title: 'Per task', cell: ([, title]) => title },
    ...['Min', '25%', 'Median', '75%', 'Max'].map((title, at): Column<Summary> => ({
      title,
      kind: 'number',
      cell: ([measure, , format]) => format(quartiles[measure]?.[at] ?? 0),
    })),
  ];
  const rows = SUMMARIES.filter(([measure]) => quartiles[measure]?.some((value) => value > 0));
  return (
    <Card title="Quartiles">
      <Table rows={rows} columns={columns} empty="No task has succeeded." />
    </Card>
  );
}

export function Captured({ captured }: Pick<StageView, 'captured'>): JSX.Element {
  const columns: Column<StageView['captured'][number]>[] = [
    { title: 'Variable', kind: 'text', cell: ({ name }) => <code>{name}</code> },
    { title: 'Captured by', kind: 'text', cell: ({ callSite }) => callSite },
    { title: 'Size', kind: 'number', cell: ({ bytes }) => formatBytes(bytes) },
  ];
  return (
    <Card title="Captured variables">
      <Table rows={captured} columns={columns} empty="Its functions capture nothing." />
    </Card>
  );
}

export function ProfileCard(props: { view: StageView; canProfile: boolean }): JSX.Element | null {
  const { stage, profile } = props.view;
  const isPossible = props.canProfile && stage.status === 'ACTIVE';
  if (!profile && !isPossible) return null;
  const total = profile?.totalMs ?? 0;
  const columns: Column<ProfileRow>[] = [
    {
      title: 'Share',
      cell: ({ ms, place }) => (
        <span class="with-meter">
          <Meter parts={[[place ? 'compute' : 'other', ms]]} of={total} />
          {((100 * ms) / total).toFixed(1)}%
        </span>
      ),
    },
    { title: 'Time', kind: 'number', cell: ({ ms }) => formatDuration(ms) },
    { title: 'Line', cell: ({ place }) => place },
    { title: 'Function', kind: 'text', cell: ({ name }) => name },
    { title: 'Source', kind: 'text', cell: ({ source }) => source && <code>{source}</code> },
  ];
  const button = (
    <PostButton route={`/stages/${stage.id}/profile`} label="Profile for 3 s" busy="Sampling…" />
  );
  const empty = profile
    ? 'No task of this stage could be sampled in that time.'
    : 'Samples the running tasks, and shows which lines of your code take their time.';
  return (
    <Card title="CPU profile" aside={isPossible && button}>
      <Table
        rows={profile?.rows.filter(({ ms }) => ms >= total / 1000) ?? []}
        columns={columns}
        empty={empty}
      />
    </Card>
  );
}

function taskColumns(rows: readonly TaskRow[]): Column<TaskRow>[] {
  const longest = Math.max(...rows.map(({ duration }) => duration));
  const accumulators = new Map(rows.flatMap((row) => row.accumulators.map((a) => [a.id, a.name])));
  const time = (title: string, part: keyof TaskRow['time']): Column<TaskRow> => ({
    title,
    kind: 'number',
    sort: part,
    cell: (task) => task.time[part] > 0 && formatDuration(task.time[part]),
  });
  return [
    { title: 'Partition', kind: 'number', sort: 'partition', cell: (task) => `${task.partition}` },
    { title: 'Attempt', kind: 'number', cell: ({ attempt }) => attempt > 0 && attempt },
    { title: 'Executor', kind: 'number', cell: ({ executorId }) => executorId },
    { title: 'Status', cell: ({ status }) => <Status status={status} /> },
    {
      title: 'Duration',
      sort: 'duration',
      cell: (task) => (
        <span class="with-meter">
          <TimeBar time={task.time} of={longest} />
          {formatDuration(task.duration)}
        </span>
      ),
    },
    time('Compute', 'compute'),
    time('Shuffle', 'shuffle'),
    time('GC', 'gc'),
    ...TRAFFIC.map(({ title, sort, of }): Column<TaskRow> => ({
      title,
      sort,
      kind: 'number',
      cell: ({ measured }) => volume(...of(measured)),
    })),
    ...[...accumulators].map(([id, title]): Column<TaskRow> => ({
      title,
      cell: (task) => task.accumulators.find((added) => added.id === id)?.text,
    })),
    {
      title: 'Input file',
      cell: ({ measured: { inputFile } }) =>
        inputFile && <span title={inputFile}>{inputFile.split('/').at(-1)}</span>,
    },
    {
      title: 'Error',
      kind: 'text',
      cell: ({ status, failure }) => status === 'FAILED' && failure?.slice(0, 200),
    },
  ];
}

export function Tasks({ view: { tasks, forgottenTasks } }: { view: StageView }): JSX.Element {
  const filters = Object.entries({ All: undefined, Running: 'running', Failed: 'failed' });
  const aside = (
    <nav class="filters" aria-label="Tasks by status">
      {filters.map(([name, status]) => (
        <a
          href={linkWith({ status, offset: undefined })}
          aria-current={parameter('status') === status}
        >
          {name}
        </a>
      ))}
    </nav>
  );
  return (
    <Card title="Tasks" aside={aside}>
      {forgottenTasks > 0 && (
        <p class="caption">
          No longer kept: {counted(forgottenTasks, 'task')}. See spark.ui.retainedTasks.
        </p>
      )}
      <PagedTable
        page={tasks}
        columns={taskColumns(tasks.rows)}
        keyOf={({ id }) => id}
        defaultSort="duration"
        empty="There are none."
      />
    </Card>
  );
}
