// The pages for storage, executors and the environment.
import type { JSX } from 'preact';
import { formatCount, formatDuration } from '../format';
import type { ExecutorData } from '../rest/executors';
import type { Environment } from '../status/events';
import type { AppView, StorageRow } from '../views/routes';
import { Card, Facts, formatBytes, Meter, Progress, Status, volume } from './parts/basics';
import { type Column, Table } from './parts/table';

function numbers<Row>(cells: Record<string, Column<Row>['cell']>): Column<Row>[] {
  return Object.entries(cells).map(([title, cell]) => ({ title, cell, kind: 'number' }));
}

const RDD_COLUMNS: Column<StorageRow>[] = [
  { title: 'RDD', kind: 'number', cell: ({ id }) => String(id) },
  { title: 'Name', kind: 'text', cell: ({ name }) => name },
  { title: 'Made by', kind: 'text', cell: ({ callSite }) => callSite },
  { title: 'Storage level', cell: ({ storageLevel }) => storageLevel },
  {
    title: 'Partitions stored',
    cell: (rdd) => (
      <Progress done={rdd.numCachedPartitions} running={0} failed={0} of={rdd.numPartitions} />
    ),
  },
  ...numbers<StorageRow>({
    'In memory': ({ memoryUsed }) => formatBytes(memoryUsed),
    'On disk': ({ diskUsed }) => formatBytes(diskUsed),
  }),
];

export function StoragePage({ view }: { view: StorageRow[] }): JSX.Element {
  const empty = 'Nothing is stored. An RDD is listed once it is persisted and a job has used it.';
  return (
    <>
      <h1>Storage</h1>
      <Card title="Persisted RDDs">
        <Table rows={view} columns={RDD_COLUMNS} empty={empty} />
      </Card>
    </>
  );
}

const EXECUTOR_COLUMNS: Column<ExecutorData>[] = [
  { title: 'Executor', kind: 'number', cell: ({ id }) => id },
  { title: 'Process', kind: 'number', cell: ({ attributes }) => attributes.pid },
  { title: 'Status', cell: ({ isActive }) => <Status status={isActive ? 'ACTIVE' : 'ENDED'} /> },
  {
    title: 'Cache in memory',
    cell: ({ memoryUsed, maxMemory }) => (
      <span class="with-meter">
        <Meter parts={[['done', memoryUsed]]} of={maxMemory} />
        {formatBytes(memoryUsed)} / {formatBytes(maxMemory)}
      </span>
    ),
  },
  ...numbers<ExecutorData>({
    'On disk': ({ diskUsed }) => volume(diskUsed),
    Running: ({ activeTasks }) => formatCount(activeTasks),
    Succeeded: ({ completedTasks }) => formatCount(completedTasks),
    Failed: ({ failedTasks }) => formatCount(failedTasks),
    'Task time': ({ totalDuration }) => formatDuration(totalDuration),
    GC: ({ totalGCTime }) => formatDuration(totalGCTime),
    Input: ({ totalInputBytes }) => volume(totalInputBytes),
    'Shuffle read': ({ totalShuffleRead }) => volume(totalShuffleRead),
    'Shuffle write': ({ totalShuffleWrite }) => volume(totalShuffleWrite),
  }),
  { title: 'Why it ended', kind: 'text', cell: ({ removeReason }) => removeReason },
];

export function ExecutorsPage({ view }: { view: ExecutorData[] }): JSX.Element {
  return (
    <>
      <h1>Executors</h1>
      <Card title="All executors">
        <Table rows={view} columns={EXECUTOR_COLUMNS} empty="No executor has started yet." />
      </Card>
    </>
  );
}

const PROPERTY_COLUMNS: Column<readonly [string, string]>[] = [
  { title: 'Name', kind: 'text', cell: ([name]) => <code>{name}</code> },
  { title: 'Value', kind: 'text', cell: ([, value]) => value },
];

export function EnvironmentPage(props: { app: AppView; view: Environment | null }): JSX.Element {
  const { app, view } = props;
  return (
    <>
      <h1>Environment</h1>
      <Facts
        items={{
          Application: app.id,
          'spark-ts': view?.version,
          'Node.js': view?.nodeVersion,
          User: view?.user,
        }}
      />
      <Card title="Settings">
        <Table rows={view?.settings ?? []} columns={PROPERTY_COLUMNS} empty="None are known." />
      </Card>
      <Card title="System">
        <Table rows={view?.system ?? []} columns={PROPERTY_COLUMNS} empty="Nothing is known." />
      </Card>
    </>
  );
}
